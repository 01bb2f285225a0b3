using Microsoft.CodeAnalysis;

namespace GitEmit.Generator;

/// <summary>The members that are not generated, because the user's own part of the class has them.</summary>
/// <param name="Names">Each between spaces, so that two of these compare by value.</param>
internal sealed record OwnMembers(string Names)
{
    // A method of the user's could lose its calls to a new overload, so for these the name alone counts.
    private static readonly string[] ByName = ["TreeId", "CommitId", "Files", "Manifest", "Release", "IdOf", "OpenRead"];

    // These have always been generated beside the user's overloads.
    private static readonly string[] BySignature = ["Verify", "VerifyDeployment"];

    /// <summary>A method of <see cref="BySignature"/> is named with its parameter's type, as in <c>Verify(string)</c>.</summary>
    public bool Has(string member) => Names.Contains($" {member} ");

    public static OwnMembers In(Compilation compilation, string qualifiedName)
    {
        INamedTypeSymbol? type = compilation.Assembly.GetTypeByMetadataName(qualifiedName);
        string className = qualifiedName.Substring(qualifiedName.LastIndexOf('.') + 1);
        IEnumerable<ISymbol> Named(string name) => type?.GetMembers(name) ?? Enumerable.Empty<ISymbol>();

        // C# allows no member with the name of its class.
        List<string> taken = [.. ByName.Where(name => name == className || Named(name).Any())];
        foreach (string name in BySignature)
        {
            foreach (string parameter in (string[])["", "string"])
            {
                if (name == className || Named(name).Any(member => Clashes(member, parameter)))
                {
                    taken.Add($"{name}({parameter})");
                }
            }
        }

        return new OwnMembers($" {string.Join(" ", taken)} ");
    }

    private static bool Clashes(ISymbol member, string parameter) => member switch
    {
        IMethodSymbol { Arity: 0, Parameters: [] } => parameter == "",
        IMethodSymbol { Arity: 0, Parameters: [{ Type.SpecialType: SpecialType.System_String, RefKind: RefKind.None }] } => parameter == "string",
        _ => member is not IMethodSymbol,
    };
}
