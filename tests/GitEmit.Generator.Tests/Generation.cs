using System.Reflection;
using System.Runtime.Loader;
using Basic.Reference.Assemblies;
using GitEmit.Verification;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using Microsoft.CodeAnalysis.Text;

namespace GitEmit.Generator.Tests;

/// <summary>One run of the generator. Every run is repeated after an unrelated edit, which must come from the cache.</summary>
internal sealed class Generation
{
    public const string ManifestPath = "/obj/App.gitemit-manifest";

    public Generation(string manifest, string source = "", LanguageVersion language = LanguageVersion.Latest, bool referenceCore = true)
    {
        Manifest = new InMemoryText(ManifestPath, manifest);
        var options = new CSharpParseOptions(language, DocumentationMode.Diagnose);
        Compilation input = CSharpCompilation.Create(
            "App",
            [CSharpSyntaxTree.ParseText(source, options)],
            referenceCore ? [.. Net100.References.All, Core] : Net100.References.All,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, warningLevel: 9999));
        GeneratorDriver driver = CSharpGeneratorDriver.Create(
            [new GitContentGenerator().AsSourceGenerator()],
            [Manifest, new InMemoryText("/other.txt", "not a manifest")],
            options,
            driverOptions: new GeneratorDriverOptions(IncrementalGeneratorOutputKind.None, trackIncrementalGeneratorSteps: true));
        driver = driver.RunGeneratorsAndUpdateCompilation(input, out Compilation output, out var diagnostics);
        Compilation = output;
        Assert.Empty(diagnostics);

        GeneratorRunResult again = driver.RunGenerators(input.AddSyntaxTrees(CSharpSyntaxTree.ParseText("class Unrelated { }", options))).GetRunResult().Results[0];
        Assert.Equal(IncrementalStepRunReason.Cached, again.TrackedSteps["Manifest"].Single().Outputs.Single().Reason);
        Assert.Equal(IncrementalStepRunReason.Cached, again.TrackedOutputSteps.Single().Value.Single().Outputs.Single().Reason);
    }

    public static MetadataReference Core { get; } = MetadataReference.CreateFromFile(typeof(ContentManifest).Assembly.Location);

    public Compilation Compilation { get; }

    public AdditionalText Manifest { get; }

    /// <summary>The name of each file's constant, after <c>Files.</c> and without any <c>@</c>, by its value.</summary>
    public Dictionary<string, string> NamesByBlobId()
    {
        static IEnumerable<IFieldSymbol> Fields(INamedTypeSymbol type) => type.GetMembers().OfType<IFieldSymbol>().Concat(type.GetTypeMembers().SelectMany(Fields));
        return Fields(Compilation.GetTypeByMetadataName("GitContent+Files"))
            .ToDictionary(field => (string)field.ConstantValue, field => field.ToDisplayString()["GitContent.Files.".Length..]);
    }

    /// <summary>Compiles with documentation, and demands that there is not even a warning.</summary>
    public byte[] Emit(out string documentation)
    {
        using var image = new MemoryStream();
        using var xml = new MemoryStream();
        EmitResult result = Compilation.Emit(image, xmlDocumentationStream: xml);
        Assert.DoesNotContain(result.Diagnostics, diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning);
        documentation = System.Text.Encoding.UTF8.GetString(xml.ToArray());
        return image.ToArray();
    }

    public ContentManifest LoadManifest()
    {
        Assembly assembly = new AssemblyLoadContext(null).LoadFromStream(new MemoryStream(Emit(out _)));
        return (ContentManifest)assembly.GetType("GitContent").GetProperty("Manifest").GetValue(null);
    }

    private sealed class InMemoryText(string path, string text) : AdditionalText
    {
        public override string Path => path;

        public override SourceText GetText(CancellationToken cancellationToken = default) => SourceText.From(text);
    }
}
