using System.Runtime.InteropServices;

namespace GitEmit.Package.Tests;

public sealed class GeneratedClassTests
{
    private const string AtStart = "<GitEmitVerifyAtStart>true</GitEmitVerifyAtStart>";
    private const int Refused = 65;

    [SkippableFact]
    public void A_worker_knows_its_release_wherever_it_runs_and_does_not_start_once_it_is_changed()
    {
        Prerequisite.Links();
        using var shop = new TemplateApp("worker", ["GitEmit"]);
        Sandbox box = shop.Box;
        shop.SetProperties(AtStart + "<GitEmitApp>Till</GitEmitApp>");
        shop.Edit("Shop.csproj", "</Project>", """<ItemGroup><PackageReference Include="OpenTelemetry.Extensions.Hosting" Version="1.21.0" /></ItemGroup></Project>""");
        shop.Edit("Program.cs", "using Shop;", "using OpenTelemetry;\nusing OpenTelemetry.Resources;\nusing Shop;");
        shop.Edit("Program.cs", "var host =", TemplateApp.Example("docs/generated-code.md", "AddOpenTelemetry").Replace("using OpenTelemetry.Resources;", "") + """
            builder.Services.AddOpenTelemetry().WithTracing();
            var host =
            """);
        shop.Edit("Program.cs", "host.Run();", """
            Console.WriteLine(string.Join(' ', host.Services.GetRequiredService<OpenTelemetry.Trace.TracerProvider>().GetResource().Attributes));
            Console.WriteLine(GitContent.Release);
            Console.WriteLine(new StreamReader(GitContent.OpenRead("appsettings.json")).ReadToEnd());
            """);
        const string Built = $"App = Till, Version = 1.2.0, SourceCommit = {TemplateApp.Source}";

        Assert.Contains($"{Built}, TreeId = , CommitId =  }}", box.Dotnet("run", "--project", "Shop").Output);
        shop.Release();
        string tree = box.TreeOf("publish.git");
        Assert.Contains($"{Built}, TreeId = {tree}, CommitId =  }}", box.Run(box["publish/Shop"]).Expect().Output);
        string deployed = box.Run(box["server/current/Shop"]).Expect().Output;
        Assert.Contains($"{Built}, TreeId = {tree}, CommitId = {box.Git("publish.git", "rev-parse", "main")} }}", deployed);
        Assert.All(["[service.name, Till]", "[service.version, 1.2.0]", $"[gitemit.tree, {tree}]", "LogLevel"], part => Assert.Contains(part, deployed));

        box.Write("server/current/plugin.dll", "added");
        AssertRefused(box.Run(box["server/current/Shop"]), "plugin.dll");
        File.Delete(box["publish/gitemit.seal"]);
        AssertRefused(box.Run(box["publish/Shop"]), "is missing");
    }

    [SkippableTheory]
    [Trait("Suite", "Slow")]
    [InlineData("<PublishTrimmed>true</PublishTrimmed><PublishSingleFile>true</PublishSingleFile><SelfContained>true</SelfContained>")]
    [InlineData("<PublishAot>true</PublishAot>")]
    public void It_all_works_in_one_trimmed_or_native_file(string properties)
    {
        Prerequisite.Program("gcc");
        using var box = new Sandbox();
        box.Environment["PATH"] = Environment.GetEnvironmentVariable("PATH");
        box.Project("App", AtStart + properties + "<InvariantGlobalization>true</InvariantGlobalization><Version>1.2.0</Version>", code: """
            System.Console.WriteLine(System.Text.Json.JsonSerializer.Serialize(GitContent.Release, Json.Default.AppRelease));
            System.Console.WriteLine(GitContent.OpenRead("data/a.txt").ReadByte());

            [System.Text.Json.Serialization.JsonSerializable(typeof(GitEmit.Verification.AppRelease))]
            partial class Json : System.Text.Json.Serialization.JsonSerializerContext;
            """);
        box.Write("App/data/a.txt", "a");

        box.Dotnet("publish", "App", "-o", "out", "-r", RuntimeInformation.RuntimeIdentifier, "-warnaserror");

        Assert.Equal(
            [$$"""{"App":"App","Version":"1.2.0","SourceCommit":null,"TreeId":"{{box.TreeOf("out.git")}}","CommitId":null}""", "97"],
            box.Run(box["out/App"]).Expect().Lines);
        box.Write("out/data/a.txt", "b");
        AssertRefused(box.Run(box["out/App"]), "data/a.txt");
    }

    [Fact]
    public void A_test_host_with_its_own_settings_finds_the_app_valid_and_no_host_is_stopped()
    {
        using var box = new Sandbox();
        const string Settings = """<Content Include="appsettings.json" CopyToOutputDirectory="Always" />""";
        box.Project("App", AtStart + "<GitEmitAccessibility>public</GitEmitAccessibility>", Settings, code: """
            public static partial class GitContent
            {
                public const string Release = "mine";
                public static int IdOf(object key) => 7;
                static int Main() => Verify().IsValid && IdOf("no file") == 7 ? 0 : 1;
            }
            """);
        box.Write("App/appsettings.json", "the app's");
        box.Write("Tests/appsettings.json", "the tests' own");
        box.Write("Tests/Tests.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ErrorOnDuplicatePublishOutputFiles>false</ErrorOnDuplicatePublishOutputFiles>
              </PropertyGroup>
              <ItemGroup><ProjectReference Include="../App/App.csproj" />{Settings}</ItemGroup>
            </Project>
            """);
        box.Write("Tests/Program.cs", """
            System.Console.WriteLine(GitContent.Release);
            if (args.Length > 0) System.Console.WriteLine($"{GitContent.Verify().IsValid} {new System.IO.StreamReader(GitContent.OpenRead("appsettings.json")).ReadToEnd()}");
            """);

        box.Dotnet("publish", "Tests", "-c", "Debug", "-o", "out");

        Assert.Equal("the tests' own", File.ReadAllText(box["Tests/bin/Debug/net10.0/appsettings.json"]));
        Assert.Equal("True the app's", box.Run(box["Tests/bin/Debug/net10.0/Tests"], "verify").Expect().Lines[1].Trim());
        Assert.Equal("mine", box.Run(box["out/Tests"]).Expect().Text);
        AssertRefused(box.Run(box["out/App"]), "is missing");

        // In the app's own folder, nothing excuses a copy.
        box.Run(box["App/bin/Debug/net10.0/App"]).Expect();
        box.Write("App/bin/Debug/net10.0/appsettings.json", "changed");
        box.Run(box["App/bin/Debug/net10.0/App"]).Expect(1);
    }

    [Fact]
    public void A_project_that_cannot_check_itself_at_the_start_is_told_why()
    {
        using var box = new Sandbox();
        box.Project("App", AtStart, code: "static class Program { static void Main() { } }");
        box.Dotnet("restore", "App");
        (string Property, string Said)[] cases =
        [
            ("OutputType=Library", "warning GITEMIT316: GitEmitVerifyAtStart does nothing in a library"),
            ("GitEmitSeal=false", "error GITEMIT316: .*without a seal"),
            ("PackAsTool=true", "error GITEMIT316: .*without a seal"),
            ("LangVersion=7.3", "error GITEMIT316: .*C# 9"),
            ("GitEmitVerifyAtStart=perhaps", "error GITEMIT.*GitEmitVerifyAtStart"),
        ];

        Assert.All(cases, item => Assert.Matches(item.Said, box.TryDotnet("msbuild", "App", "-p:" + item.Property).Output));
    }

    private static void AssertRefused(CommandResult start, string cause)
    {
        start.Expect(Refused);
        Assert.StartsWith("GITEMIT200", start.Error);
        Assert.Contains(cause, start.Error);
        Assert.DoesNotContain("   at ", start.Error);
        Assert.Empty(start.Output);
    }
}
