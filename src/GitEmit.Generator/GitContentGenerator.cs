using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace GitEmit.Generator;

/// <summary>Turns the manifest that the build wrote into the <c>GitContent</c> class. It reads no other file and hashes nothing.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class GitContentGenerator : IIncrementalGenerator
{
    private const string ManifestExtension = ".gitemit-manifest";
    private const string HintName = "GitContent.g.cs";

    private static readonly DiagnosticDescriptor InvalidManifest = new(
        "GITEMIT201",
        "The content manifest cannot be read",
        "The content manifest '{0}' cannot be read: {1}. Delete it and build again.",
        "GitEmit",
        DiagnosticSeverity.Error,
        isEnabledByDefault: true);

    private static readonly DiagnosticDescriptor CannotVerifyAtStart = new(
        "GITEMIT316",
        "The app cannot check itself at its start",
        "GitEmitVerifyAtStart cannot work here: {0}, or remove the property",
        "GitEmit",
        DiagnosticSeverity.Error,
        isEnabledByDefault: true);

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        IncrementalValuesProvider<ManifestFile> manifests = context.AdditionalTextsProvider
            .Where(IsManifest)
            .Select((file, cancellation) => new ManifestFile(file.Path, file.GetText(cancellation)?.ToString() ?? ""))
            .WithTrackingName("Manifest");

        // This step runs after every edit, so it looks only at the class's own name. What it gives seldom changes.
        IncrementalValuesProvider<Request> requests = manifests.Combine(context.CompilationProvider)
            .Select((input, _) => Describe(manifest: input.Left, (CSharpCompilation)input.Right))
            .WithTrackingName("Request");

        context.RegisterSourceOutput(requests, Generate);
    }

    internal static bool IsManifest(AdditionalText file) => file.Path.EndsWith(ManifestExtension, StringComparison.Ordinal);

    internal static bool Wrote(SyntaxTree tree) => tree.FilePath.EndsWith(HintName, StringComparison.Ordinal) && tree.FilePath.Contains(nameof(GitContentGenerator));

    private static Request Describe(ManifestFile manifest, CSharpCompilation compilation)
    {
        RuntimeSupport support = compilation.LanguageVersion switch
        {
            _ when compilation.GetTypeByMetadataName("GitEmit.Verification.ContentManifest") is null => RuntimeSupport.None,
            >= LanguageVersion.CSharp11 => RuntimeSupport.Utf8Literal,
            >= LanguageVersion.CSharp9 => RuntimeSupport.ModuleInitializer,
            _ => RuntimeSupport.StringLiteral,
        };
        return new Request(manifest, support, OwnMembers.In(compilation, manifest.ClassName));
    }

    private static void Generate(SourceProductionContext output, Request request)
    {
        try
        {
            var writer = new ClassWriter(request.Manifest.Text, request.Support, request.Own);
            output.AddSource(HintName, writer.Write());
            if (writer.VerifiesAtStart && request.Support < RuntimeSupport.ModuleInitializer)
            {
                string obstacle = request.Support == RuntimeSupport.None
                    ? "it needs GitEmit.Core, which comes with the package from .NET 8 on. Target that"
                    : "it needs C# 9. Raise LangVersion";
                output.ReportDiagnostic(Diagnostic.Create(CannotVerifyAtStart, Location.None, obstacle));
            }
        }
        catch (FormatException problem)
        {
            output.ReportDiagnostic(Diagnostic.Create(InvalidManifest, Location.None, request.Manifest.Path, problem.Message));
        }
    }

    private sealed record ManifestFile(string Path, string Text)
    {
        /// <summary>From the second line, <c>class ACCESSIBILITY NAME</c>. The writer reports a manifest that lacks it.</summary>
        public string ClassName { get; } = Text.Split(['\n'], 3).ElementAtOrDefault(1)?.Split(' ').ElementAtOrDefault(2) ?? "";
    }

    private sealed record Request(ManifestFile Manifest, RuntimeSupport Support, OwnMembers Own);
}
