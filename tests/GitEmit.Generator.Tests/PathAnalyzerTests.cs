using Basic.Reference.Assemblies;
using GitEmit.CodeFixes;
using GitEmit.Objects;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Testing;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Testing;

namespace GitEmit.Generator.Tests;

public sealed class PathAnalyzerTests
{
    private static readonly string[] Paths = ["appsettings.json", "data/a \"b\".txt", "wwwroot/css/site.css", "wwwroot/css/site.min.css", "wwwroot/js/site.js"];

    [Theory]
    [InlineData("wwwroot/css/stie.css", "wwwroot/css/site.css")]
    [InlineData("WWWROOT/CSS/Site.css", "wwwroot/css/site.css")]
    [InlineData("css/site.css", "wwwroot/css/site.css")]
    [InlineData("/js/sit.js", "wwwroot/js/site.js")]
    [InlineData("wwwroot/scripts/site.js", "wwwroot/js/site.js")]
    [InlineData("data/a b.txt", "data/a \\\"b\\\".txt")]
    public Task A_wrong_path_is_an_error_and_the_fix_takes_the_nearest(string typed, string nearest)
    {
        var test = new FixTest(Calling($"/* a */ {{|#0:\"{typed}\"|}} /* b */")) { FixedCode = Calling($"/* a */ \"{nearest}\" /* b */") };
        test.ExpectedDiagnostics.Add(Error(0).WithArguments(typed, $"Did you mean '{nearest.Replace("\\", "")}'?"));
        return test.RunAsync();
    }

    [Fact]
    public Task Every_way_to_write_a_constant_is_checked_and_only_a_literal_with_a_suggestion_is_fixed()
    {
        const string Source = """
            using static GitContent;
            class C
            {
                const string Css = "wwwroot/css/";
                object[] all =
                {
                    IdOf({|GITEMIT203:Css + "sight.css"|}),
                    GitContent.OpenRead(path: {|GITEMIT203:$"{Css}other.css"|}),
                    OpenRead({|GITEMIT203:"nothing/like/it"|}),
                    IdOf({|GITEMIT203:"wwwroot"|}),
                    IdOf({|GITEMIT203:""|}),
                };
            }
            """;
        return new FixTest(Source) { FixedCode = Source }.RunAsync();
    }

    [Fact]
    public Task Right_paths_variables_and_other_methods_pass() => new FixTest("""
        class C
        {
            static string IdOf(string path) => path;
            object[] All(string path) => new object[]
            {
                GitContent.IdOf("wwwroot/css/site.css"), GitContent.IdOf(@"wwwroot\css\site.css"), GitContent.IdOf("~/js/site.js"),
                GitContent.OpenRead("./appsettings.json"), GitContent.OpenRead("/data/a \"b\".txt"), GitContent.OpenRead(path),
                IdOf("x"), System.IO.File.OpenRead("x"), GitContent.Manifest.IdOf("x"),
            };
        }
        """).RunAsync();

    [Fact]
    public Task The_user_s_own_method_of_that_name_is_not_checked() =>
        new FixTest("static partial class GitContent { public static string IdOf(string key) => key; static string s = IdOf(\"x\"); }").RunAsync();

    [Fact]
    public async Task Among_thousands_every_file_is_found_and_no_other_path()
    {
        var random = new Random(21);
        string[] pieces = ["a", "B", "/", "/x", "-", ".", " ", "%20", "é", "\uFF5E", "\U0001F600", "0"];
        string Draw() => "d" + string.Concat(Enumerable.Range(0, random.Next(6)).Select(_ => pieces[random.Next(pieces.Length)] + "n")) + ".f";
        string[] drawn = [.. Enumerable.Range(0, 5000).Select(_ => Draw()).Distinct()];
        string[] absent = drawn[^25..];
        string[] present = [.. drawn[..^25].Order(Comparer<string>.Create(GitText.Compare))];
        string calls = string.Join(",\n", drawn.Select(path => $"GitContent.IdOf(\"{path}\")"));
        var generation = new Generation(Manifests.Text(present), $"class C {{ string[] all = {{ {calls} }}; }}");

        IEnumerable<Diagnostic> errors = await generation.Compilation
            .WithAnalyzers([new ContentPathAnalyzer()], new AnalyzerOptions([generation.Manifest])).GetAnalyzerDiagnosticsAsync();

        Assert.Equal(absent, errors.Select(error => error.Location).OrderBy(place => place.SourceSpan.Start)
            .Select(place => place.SourceTree.GetText().ToString(place.SourceSpan).Trim('"')));
    }

    private static DiagnosticResult Error(int place) => DiagnosticResult.CompilerError("GITEMIT203").WithLocation(place);

    private static string Calling(string argument) => $"class C {{ object file = GitContent.OpenRead({argument}); }}";

    private sealed class FixTest : CSharpCodeFixTest<ContentPathAnalyzer, NearestPathFix, DefaultVerifier>
    {
        public FixTest(string source)
        {
            TestCode = source;
            ReferenceAssemblies = new ReferenceAssemblies("net10.0");
            TestBehaviors = TestBehaviors.SkipGeneratedSourcesCheck;
            TestState.AdditionalReferences.AddRange([.. Net100.References.All, Generation.Core]);
            TestState.AdditionalFiles.Add((Generation.ManifestPath, Manifests.Text(Paths)));
        }

        protected override IEnumerable<Type> GetSourceGenerators() => [typeof(GitContentGenerator)];
    }
}
