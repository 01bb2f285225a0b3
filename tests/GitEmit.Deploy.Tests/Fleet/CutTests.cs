using System.Diagnostics;
using GitEmit.Deploy.Fleet;
using GitEmit.Deploy.Fleet.Sessions;
using GitEmit.Remote;
using Xunit.Abstractions;

namespace GitEmit.Deploy.Tests;

public sealed class CutTests(ITestOutputHelper output) : FleetTest
{
    /// <summary>It fails if it cannot print, as a command would that wrote straight to a connection that is gone.</summary>
    private string Restart => $"set -e; echo stopping; : > '{Temp["running"]}'; sleep 0.1; echo starting; cat version > '{Temp["running"]}'";

    [SkippableFact]
    public async Task A_hundred_connections_cut_at_random_moments_leave_the_root_on_one_whole_running_release()
    {
        string root = StartServers(1)[0];
        var random = new Random(23);
        var options = new DeployOptions { Before = "echo migrating", After = Restart, Releases = 2 };
        Dictionary<string, int> outcomes = [];
        int pieces = 0;
        for (int round = 0, cuts = 0; cuts < 100 && round < 300; round++)
        {
            string before = Versions();
            Release($"version={round}", $"data={Convert.ToHexString(Binaries.Noise(40_000, round))}");
            using var relay = new Relay(Server(1).Port) { CutAt = round < 2 ? default : (random.Next(1, pieces), random.Next(30)) };

            FleetMember member = await DeployAsync(root, relay, options);
            await UntilAsync(() => !IsServing);

            pieces = round == 1 ? relay.Pieces : pieces;
            cuts += member.Error is null ? 0 : 1;
            AssertWhole();
            Assert.Contains(Versions(), (string[])[before, $"{round}"]);
            Assert.True(member.MayHaveSwitched || (Versions() == before) == (member.Result is null), $"{member.Error}");
            string outcome = member switch
            {
                { Error: null } => "too late",
                { MayHaveSwitched: true } => Versions() == before ? "before the switch" : "in the switch",
                { IsKnown: true } => "in the download",
                _ => "in the login",
            };
            outcomes[outcome] = outcomes.GetValueOrDefault(outcome) + 1;
        }

        output.WriteLine(string.Join(", ", outcomes));
        Assert.Equal(100, outcomes.Values.Sum() - outcomes["too late"]);
        Assert.Superset(new HashSet<string> { "in the login", "in the download", "in the switch" }, outcomes.Keys.ToHashSet());
    }

    [SkippableFact]
    public async Task A_server_that_is_cut_off_in_a_failing_switch_goes_back_by_itself()
    {
        string root = await StartOnFirstReleaseAsync();
        using var relay = new Relay(Server(1).Port);
        string after = $"{Restart}; test $(cat version) = 1 && exit; : > '{Temp["waits"]}'; until test -e '{Temp["go"]}'; do sleep 0.1; done; exit 1";

        Task<FleetMember> deploying = DeployAsync(root, relay, new DeployOptions { After = after });
        await UntilAsync(() => File.Exists(Temp["waits"]));
        relay.Cut();
        Assert.True((await deploying).MayHaveSwitched);
        Temp.Write("go", "");
        await UntilAsync(() => !IsServing);

        AssertWhole();
        Assert.Equal("1", Versions());
    }

    [SkippableFact]
    public async Task A_line_that_goes_silent_frees_the_server_and_a_slow_step_is_no_silence()
    {
        string root = await StartOnFirstReleaseAsync();
        var options = new DeployOptions { After = Restart, Remote = new RemoteOptions { Timeout = TimeSpan.FromSeconds(12) } };
        using (var relay = new Relay(Server(1).Port))
        {
            FleetMember lost = await DeployAsync(root, relay, options, step => relay.IsSilent = step == RootStep.Prepare);
            await UntilAsync(() => !IsServing);
            Assert.Contains("silent", lost.Error.Message);
            AssertWhole();
        }

        using var sound = new Relay(Server(1).Port);
        Assert.Null((await DeployAsync(root, sound, options with { Before = "sleep 14" })).Error);
    }

    [SkippableFact]
    public async Task Ctrl_C_takes_back_the_switch_that_is_under_way_and_says_who_runs_what()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It uses setsid.");
        string[] roots = StartServers(3);
        Release("version=1");
        Ssh(["deploy", Repo, .. roots]).Expect();
        Release("version=2");
        string after = $"case $GITEMIT_ROOT.$(cat version) in *web2.2) : > '{Temp["waits"]}'; sleep 600;; esac";
        Command tool = Tool(["deploy", Repo, .. roots, "--after", after, "--json"]);

        // A terminal sends the signal to the whole group, ssh included. A test that runs in the background would pass on that it is ignored.
        using Process process = (tool with { Program = "env", Arguments = ["--default-signal=INT", "setsid", tool.Program, .. tool.Arguments] }).Start();
        await UntilAsync(() => File.Exists(Temp["waits"]));
        Shell($"kill -s INT -- -{process.Id}");
        var result = System.Text.Json.JsonElement.Parse(await process.StandardOutput.ReadToEndAsync());
        await process.WaitForExitAsync();

        Assert.Equal((2, "2 1 1", "deployed failed skipped"), (process.ExitCode, Versions(), Column(result, "outcome")));
        Assert.EndsWith("--after \"$AFTER\"", result.GetProperty("undo")[0].GetString());
    }

    private async Task<string> StartOnFirstReleaseAsync()
    {
        string root = StartServers(1)[0];
        Release("version=1");
        await new DeployRoot(PathOn(1)).DeployAsync(Repo, new DeployOptions { After = Restart });
        Release("version=2");
        return root;
    }

    private async Task<FleetMember> DeployAsync(string root, Relay relay, DeployOptions options, Action<RootStep> onStep = null)
    {
        Configure($"Port {relay.Port}");
        options = options with { Remote = (options.Remote ?? new RemoteOptions()) with { SshCommand = SshCommand } };
        var run = new FleetRun([RootAddress.Parse(root)], new RootRequest(options) { Source = Repo }, default)
        {
            OnOutput = (_, _) => { },
            OnStep = (_, step) => onStep?.Invoke(step),
        };
        await run.DeployAsync();
        return run.Members[0];
    }

    private void AssertWhole()
    {
        DeployStatus status = new DeployRoot(PathOn(1)).GetStatus();
        Assert.True(status.Report.IsValid, status.Report.ToString());
        Assert.Equal((false, null), (status.IsUnfinished, status.Running));
        Assert.Equal(Versions(), File.ReadAllText(Temp["running"]));
        Assert.Equal(status.Releases.Count, Directory.GetFileSystemEntries(PathOn(1) + "/releases").Length);
    }
}
