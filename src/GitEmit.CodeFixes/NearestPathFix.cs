using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace GitEmit.CodeFixes;

/// <summary>Replaces a path that is no content file with the one that the analyzer suggested. A named constant is left to its owner.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class NearestPathFix : CodeFixProvider
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = ImmutableArray.Create("GITEMIT203");

    /// <inheritdoc/>
    public override FixAllProvider GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    /// <inheritdoc/>
    public override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        SyntaxNode? root = await context.Document.GetSyntaxRootAsync(context.CancellationToken).ConfigureAwait(false);
        if (root?.FindNode(context.Span, getInnermostNodeForTie: true) is not LiteralExpressionSyntax typed)
        {
            return;
        }

        foreach (Diagnostic diagnostic in context.Diagnostics)
        {
            if (diagnostic.Properties.TryGetValue("Nearest", out string? nearest) && nearest is not null)
            {
                SyntaxNode corrected = root.ReplaceToken(typed.Token, SyntaxFactory.Literal(nearest).WithTriviaFrom(typed.Token));
                Task<Document> Apply(CancellationToken _) => Task.FromResult(context.Document.WithSyntaxRoot(corrected));
                context.RegisterCodeFix(CodeAction.Create($"Use '{nearest}'", Apply, nameof(NearestPathFix)), diagnostic);
            }
        }
    }
}
