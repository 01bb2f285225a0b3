using System.Text.Json;

namespace GitEmit.Cli.Tests;

/// <summary>What people see of a release.</summary>
public sealed class ReleaseCommandTests : ToolTest
{
    [Fact]
    public void A_summary_names_the_versions_the_sources_the_runtime_and_the_packages()
    {
        string first = new('a', 40), second = new('b', 40);
        Release("1.0.0", first, "10.0.0", "Serilog/3.1.1", "Old/1.0.0", "Same/2.0.0");
        Release("1.1.0", second, "10.0.1", "Serilog/4.0.0", "New/1.0.0", "Same/2.0.0");

        Assert.Equal(
            [
                "from     Shop 1.0.0 from aaaaaaa",
                "to       Shop 1.1.0 from bbbbbbb",
                $"sources  {first}..{second}",
                "runtime  Microsoft.NETCore.App.Runtime.linux-x64 10.0.0 -> 10.0.1",
                "package  New 1.0.0 added",
                "package  Old 1.0.0 removed",
                "package  Serilog 3.1.1 -> 4.0.0",
                "files    0 added, 1 changed, 0 removed",
            ],
            Run("diff", Repo, "main", "--summary").Expect(1).Lines);
        JsonElement summary = Json(1, "diff", Repo, "main~1", "main", "--summary").GetProperty("summary");
        Assert.Equal(("1.1.0", 4), (summary.GetProperty("to").GetProperty("version").GetString(), summary.GetProperty("dependencies").GetArrayLength()));
        Assert.Contains("from     nothing", Run("diff", Repo, "main~1", "--summary").Expect(1).Lines);
        Assert.StartsWith("Shop 1.1.0 from bbbbbbb: ", Run("log", Repo).Expect().Output);
    }

    [Fact]
    public void A_summary_says_what_it_could_not_compare()
    {
        Release("1.0.0", "none", "10.0.0", "Serilog/3.1.1");
        File.Delete(Temp["publish/Shop.deps.json"]);
        Temp.Write("publish/Shop", "a single file");
        Run("emit", "publish", "--repo", Repo).Expect();

        string output = Run("diff", Repo, "main", "--summary").Expect(1).Output;

        Assert.Contains("packages not compared", output);
        Assert.DoesNotContain("Serilog", output);
        Temp.Write("publish/Shop.deps.json", "{");
        Run("emit", "publish", "--repo", Repo).Expect();
        Assert.Contains("'Shop.deps.json' is not valid JSON", Run("diff", Repo, "main", "--summary").Expect(2).Error);
    }

    [Fact]
    public void A_name_that_means_a_branch_and_a_tag_is_never_resolved_in_silence()
    {
        Release("1.0.0", "none", "10.0.0", "Serilog/3.1.1");
        Release("1.1.0", "none", "10.0.0", "Serilog/4.0.0");
        Git.Run(Repo, "tag", "main", "main~1");
        string[][] commands =
        [
            ["log", Repo, "main"], ["ls", Repo, "main"], ["cat", Repo, "main:Shop.deps.json"], ["diff", Repo, "main"],
            ["checkout", Repo, "live", "--ref", "main"], ["verify", "live", "--repo", Repo, "--ref", "main"],
        ];

        Assert.All(commands.Select(Run), result => Assert.Contains("means both refs/heads/main and refs/tags/main", result.Error + result.Output));
        Assert.Contains("4.0.0", File.ReadAllText(Temp["live/Shop.deps.json"]));
    }

    [SkippableFact]
    public void No_command_prints_what_could_steer_a_terminal()
    {
        Prerequisite.Unix("control characters in names");
        const string Odd = "a\u001b[31m\u202eb", Reversed = "a\u202eb";
        Temp.Write($"{Odd}/{Odd}.txt", "one");
        Temp.Write($"{Odd}/{Odd}.TXT", "two");
        string repo = Odd + ".git";
        string[][] commands =
        [
            ["seal", Odd, "--mutable", "x\u001b\u202e"],
            ["hash", Odd],
            ["emit", Odd, "--repo", repo, "--history", "--branch", Reversed, "--tag", Reversed + "1", "-m", Odd, "--author", $"{Odd} <a@b>", "--app", Reversed],
            ["push", Odd, repo, "--branch", Reversed + "2", "--tag", Reversed + "3", "--prefix", Odd],
            ["push", Odd, repo, "--branch", Reversed + "2", "--dry-run"],
            ["promote", repo, Reversed, "--to", Reversed + "4"],
            ["log", repo], ["ls", repo, "-r"], ["diff", repo, Reversed], ["diff", repo, Reversed, "--summary"],
            ["ref", "list", repo], ["ref", "set", repo, Reversed + "5", Reversed], ["fetch", repo, Odd + "-copy.git"],
            ["checkout", repo, Odd + "-live"], ["fsck", repo], ["gc", repo],
            [Odd], ["hash", Odd, "--" + Odd], ["hash", Odd + "-missing"], ["hash", Odd, "--file-modes", Odd], ["cat", repo, Odd],
        ];

        Assert.All(commands, command =>
        {
            CommandResult result = Run(command);
            Assert.NotEqual("", result.Output + result.Error);
            Assert.DoesNotMatch("[\u001b\u202e]", result.Output + result.Error);
        });
    }

    private void Release(string version, string source, string runtime, params string[] packages)
    {
        IEnumerable<string> libraries = packages.Select(package => $$""" "{{package}}": { "type": "package" }""");
        Temp.Write("publish/Shop.deps.json", $$"""
            { "libraries": {
                "Shop/{{version}}": { "type": "project" },
                "runtimepack.Microsoft.NETCore.App.Runtime.linux-x64/{{runtime}}": { "type": "runtimepack" },
                {{string.Join(", ", libraries)}} } }
            """);
        string trailers = $"GitEmit-Branch: main\nGitEmit-App: Shop\nGitEmit-Version: {version}\nGitEmit-Source: {source}\nGitEmit-Local-Changes: no";
        Run("emit", "publish", "--repo", Repo, "--history", "-m", "Release\n\n" + trailers).Expect();
    }
}
