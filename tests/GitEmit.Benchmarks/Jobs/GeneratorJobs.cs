using System.Collections.Immutable;
using System.Diagnostics;
using Basic.Reference.Assemblies;
using GitEmit.Generator;
using GitEmit.Verification;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Text;

namespace GitEmit.Benchmarks.Jobs;

/// <summary>What the generator and the analyzer cost an editor, as the number of content files grows.</summary>
internal static class GeneratorJobs
{
    private const int Runs = 15;
    private const int Calls = 100;
    private const string Id = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

    public static void Run()
    {
        // These rounds are only for the JIT.
        Measure(10_000);
        Measure(100_000);
        Console.WriteLine($"\n| Content files | Generating, ms | After an edit to a C# file, ms | Analyzing {Calls} paths, ms | A wrong path, ms |");
        Console.WriteLine("| --: | --: | --: | --: | --: |");
        foreach (int files in (int[])[10_000, 100_000])
        {
            Console.WriteLine($"| {files:N0} | {string.Join(" | ", Measure(files).Select(time => $"{time:F2}"))} |");
        }
    }

    private static double[] Measure(int files)
    {
        var manifest = new Manifest(files);
        Compilation app = CSharpCompilation.Create(
            "App",
            [Calling(Enumerable.Range(0, Calls).Select(i => PathOf(i * (files / Calls))))],
            [.. Net100.References.All, MetadataReference.CreateFromFile(typeof(ContentManifest).Assembly.Location)],
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary));
        var tracking = new GeneratorDriverOptions(IncrementalGeneratorOutputKind.None, trackIncrementalGeneratorSteps: true);
        GeneratorDriver fresh = CSharpGeneratorDriver.Create([new GitContentGenerator().AsSourceGenerator()], [manifest], driverOptions: tracking);
        GeneratorDriver driver = fresh.RunGeneratorsAndUpdateCompilation(app, out Compilation whole, out _);
        SyntaxTree wrong = Calling([PathOf(files / 2).Replace("icon-", "icno-")]);
        return
        [
            Median(3, () => Time(() => fresh.RunGenerators(app))),
            Median(Runs, () => Time(() => DemandCached(driver.RunGenerators(app.AddSyntaxTrees(CSharpSyntaxTree.ParseText("class Edit { }")))))),
            Median(Runs, () => Analyze(whole, app.SyntaxTrees.Single(), manifest, errors: 0)),
            Median(Runs, () => Analyze(whole.ReplaceSyntaxTree(app.SyntaxTrees.Single(), wrong), wrong, manifest, errors: 1)),
        ];
    }

    private static void DemandCached(GeneratorDriver driver)
    {
        if (driver.GetRunResult().Results[0].TrackedOutputSteps.Single().Value.Single().Outputs.Single().Reason != IncrementalStepRunReason.Cached)
        {
            throw new InvalidOperationException("An edit made the class anew.");
        }
    }

    /// <summary>The compiler's own account of the analyzer's time, on a compilation that nothing has looked at yet, as after an edit.</summary>
    private static double Analyze(Compilation compilation, SyntaxTree file, AdditionalText manifest, int errors)
    {
        DiagnosticAnalyzer analyzer = new ContentPathAnalyzer();
        var options = new CompilationWithAnalyzersOptions(new AnalyzerOptions([manifest]), null, concurrentAnalysis: false, logAnalyzerExecutionTime: true);
        Compilation edited = compilation.AddSyntaxTrees(CSharpSyntaxTree.ParseText("class Edit { }"));
        AnalysisResult result = edited.WithAnalyzers([analyzer], options).GetAnalysisResultAsync(edited.GetSemanticModel(file), null, default).Result;
        ImmutableArray<Diagnostic> found = result.GetAllDiagnostics();
        if (found.Length != errors || found.Any(error => !error.GetMessage().Contains("Did you mean")))
        {
            throw new InvalidOperationException($"The analyzer said: {string.Join('\n', found)}");
        }

        return result.AnalyzerTelemetryInfo[analyzer].ExecutionTime.TotalMilliseconds;
    }

    private static string PathOf(int i) => $"wwwroot/icons/set-{i / 500:000}/icon-{i:000000}.svg";

    private static SyntaxTree Calling(IEnumerable<string> paths) =>
        CSharpSyntaxTree.ParseText($"class C {{ void M() {{ {string.Concat(paths.Select(path => $"GitContent.IdOf(\"{path}\");"))} }} }}");

    private static double Median(int runs, Func<double> measure) => Bench.Median([.. Enumerable.Range(0, runs).Select(_ => measure())]);

    private static double Time(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }

    private sealed class Manifest(int files) : AdditionalText
    {
        private readonly SourceText _text = SourceText.From(
            $"gitemit-manifest 1\nclass internal GitContent\nassembly App\ntree {Id}\ncommit {Id} -\n"
            + string.Concat(Enumerable.Range(0, files).Select(i => $"file 100644 {Id} 500 2 {PathOf(i)}\n"))
            + "end\n");

        public override string Path => "/obj/App.gitemit-manifest";

        public override SourceText GetText(CancellationToken cancellationToken = default) => _text;
    }
}
