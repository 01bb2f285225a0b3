using System.Text.Json;
using GitEmit.Deploy.Fleet;
using GitEmit.Deploy.Fleet.Sessions;
using GitEmit.Objects;
using GitEmit.Snapshots;

namespace GitEmit.Deploy.Tests;

public sealed class SeveralRootsTests : FleetTest
{
    [Theory]
    [InlineData("box:/srv/app", "box", "/srv/app")]
    [InlineData("me@box:~/app/", "box", "~/app")]
    [InlineData(@"box:C:\apps\shop", "box", @"C:\apps\shop")]
    [InlineData("ssh://me@box:2222/srv/app", "box", "/srv/app")]
    [InlineData("[::1]:/srv/app", "::1", "/srv/app")]
    [InlineData(@"C:\apps\shop", null, null)]
    [InlineData("C:/apps/shop", null, null)]
    [InlineData("./box:app", null, null)]
    public void A_root_is_here_or_on_a_host(string text, string host, string path)
    {
        var address = RootAddress.Parse(text);

        Assert.Equal((host, path), (address.Url?.Host, address.Url?.Path));
    }

    [Theory]
    [InlineData("box:")]
    [InlineData("-oProxyCommand=x:/srv")]
    [InlineData("a;b:/srv")]
    [InlineData("https://me:hunter2@box/srv")]
    public void Other_addresses_are_no_roots(string text) =>
        Assert.DoesNotContain("hunter2", Assert.Throws<GitEmitException>(() => RootAddress.Parse(text)).Message);

    [Theory]
    [InlineData("web1:/srv/shop", "web2:/srv/shop", true)]
    [InlineData("git@host:team/shop.git", "web2:/srv/shop", false)]
    [InlineData("host:/srv/shop", "/srv/shop", false)]
    [InlineData("missing.git", "web2:/srv/shop", false)]
    public void The_first_of_two_is_the_source_unless_it_is_plainly_a_root(string first, string second, bool isRoot) =>
        Assert.Equal(isRoot, RootAddress.IsRootBeside(first, RootAddress.Parse(second)));

    [SkippableTheory]
    [InlineData(true, "1")]
    [InlineData(false, "2")]
    public async Task All_get_one_commit_although_the_ref_moves_meanwhile(bool isSourceGiven, string expected)
    {
        NeedsUnix();
        string[] roots = [.. Enumerable.Range(0, 10).Select(number => Temp[$"root{number}"])];
        Array.ForEach(roots, root => Temp.Write(Path.GetFileName(root) + "/gitemit.json", JsonSerializer.Serialize(new { source = Repo })));
        Release("version=1");

        // The last roots start only when one of the first is ready.
        var move = new Lazy<ObjectId>(() => Release("version=2"));
        FleetRun run = CreateRun(roots, isSourceGiven ? Repo : null, step => _ = step == RootStep.Prepare ? move.Value : default);
        await run.DeployAsync();

        Assert.All(roots, root => Assert.Equal(expected, File.ReadAllText(root + "/current/version")));
    }

    [SkippableFact]
    public async Task Two_pipelines_that_name_the_roots_in_opposite_orders_take_turns()
    {
        NeedsUnix();
        string[] roots = [Temp["a"], Temp["b"]];
        Release("version=1");
        await CreateRun(roots, Repo, _ => { }).DeployAsync();
        Release("version=2");

        FleetRun[] runs = [CreateRun(roots, Repo, Linger), CreateRun([roots[1], roots[0]], Repo, Linger)];
        await Task.WhenAll(runs.Select(run => Task.Run(run.DeployAsync))).WaitAsync(TimeSpan.FromMinutes(2));

        Assert.Equal(
            [DeployOutcome.Unchanged, DeployOutcome.Deployed],
            runs.Select(run => run.Members.Select(member => member.Result.Outcome).Distinct().Single()).Order());

        static void Linger(RootStep step) => Thread.Sleep(step == RootStep.TakeTurn ? 300 : 0);
    }

    [SkippableFact]
    public void Roots_that_would_get_different_releases_or_are_one_folder_are_refused()
    {
        NeedsUnix();
        Release(new EmitOptions { History = true, Tag = "v1" }, "version=1");
        Release("version=2");
        Temp.Write("b/gitemit.json", """{ "ref": "v1" }""");
        Directory.CreateSymbolicLink(Temp["alias"], Temp["b"]);

        Assert.Contains("GITEMIT661", Run("deploy", Repo, "a", "b").Expect(2).Error);
        Assert.Contains("same folder", Run("deploy", Repo, "b", "alias").Expect(2).Error);
        Assert.Contains("--follow takes one root", Run("deploy", Repo, "a", "b", "--follow", "1").Expect(2).Error);
        Assert.False(Path.Exists(Temp["a/current"]) || Path.Exists(Temp["b/current"]));
    }

    [SkippableFact]
    public async Task The_status_of_several_roots_is_one_table()
    {
        NeedsUnix();
        ReleaseApp("1.0");
        await CreateRun([Temp["a"], Temp["b"]], Repo, _ => { }).DeployAsync();
        ReleaseApp("7.0", "Blog");
        await new DeployRoot(Temp["blog"]).DeployAsync(Repo);
        Assert.False(Json(0, "status", "a", "b", "blog").GetProperty("differ").GetBoolean());
        ReleaseApp("1.1");
        await new DeployRoot(Temp["b"]).DeployAsync(Repo);
        await FailsAsync(ErrorCode.DeployStepFailed, () => new DeployRoot(Temp["a"]).DeployAsync(Repo, new DeployOptions { Before = "false" }));
        Temp.Write("b/current/version", "edited");

        string[] lines = Run("status", "a", "b", "none").Expect(2).Lines;

        Assert.Matches("^ROOT +APP +VERSION +RELEASE +SINCE +VERDICT +LAST FAILURE$", lines[0]);
        Assert.Matches(@"/a +Shop +1\.0 +[0-9a-f]{12} +\S+Z +Valid +\S+Z GITEMIT601$", lines[1]);
        Assert.Matches(@"/b +Shop +1\.1 .* Invalid +-$", lines[2]);
        Assert.Matches("/none .* Unknown", lines[3]);
        Assert.StartsWith("The roots differ", lines[4]);
    }

    private static FleetRun CreateRun(string[] roots, string source, Action<RootStep> onStep) =>
        new([.. roots.Select(RootAddress.Parse)], new RootRequest(new DeployOptions()) { Source = source }, default)
        {
            OnOutput = (_, _) => { },
            OnStep = (_, step) => onStep(step),
        };
}
