using System.Text.Json;
using GitEmit.Objects;
using GitEmit.Remote;
using GitEmit.Snapshots;
using GitEmit.Verification;

namespace GitEmit.Signing.Tests;

public sealed class PromoteTests : BranchTest
{
    private static TestKey Production => TestKey.Of("ed25519", "production");

    private static CommitDetails ForProduction => new() { SigningKey = Production.Key, Signers = Signers };

    [SkippableFact]
    public void It_works_the_same_the_first_time_forwards_backwards_and_after_a_rollback()
    {
        PushResult one = Release("1.0.0", "staging", "v1");
        AssertPromotes("staging", one, "Shop 1.0.0");
        PushResult two = Release("2.0.0", "staging", "v2");
        AssertPromotes("staging", two, "Shop 2.0.0");
        AssertPromotes("v1", one, "Shop 1.0.0");
        AssertPromotes(two.CommitId.ToString(), two, "Shop 2.0.0");

        Assert.Equal("4", RunGit("rev-list", "--count", "live"));
        Assert.Equal("Shop 1.0.0", ReleaseLabel.Of(Promote("live~1", new() { SigningKey = Production.Key }).Commit).ToString());
        Git.Fsck(Repo);

        void AssertPromotes(string revision, PushResult source, string name)
        {
            PushResult result = Promote(revision, ForProduction);
            ReleaseLabel label = Gate("live", "Shop", Production.Signers).Label;

            Assert.Equal((true, 1, source.TreeId), (result.IsNewCommit, result.ObjectCount, result.TreeId));
            Assert.Equal((name, "live", source.CommitId), (label.ToString(), label.Branch, label.PromotedFrom.Value));
            GitWith(Production, "verify-commit", "live").Run().Expect();
            PushResult again = Promote(revision, ForProduction);
            Assert.Equal((false, result.CommitId), (again.IsNewCommit, again.CommitId));
        }
    }

    [SkippableFact]
    public void An_unsigned_commit_goes_onto_no_signed_branch()
    {
        Release("1.0.0");
        Release("2.0.0", "staging");

        ChangesNothing(ErrorCode.UnsignedPromotion, () => Promote("staging", new()), "'live'", "signing key");

        // Nor does a branch that was only moved pass for promoted.
        RunGit("update-ref", "refs/heads/live", "staging");
        ChangesNothing(ErrorCode.UnsignedPromotion, () => Promote("staging", new()));
        Assert.True(Promote("staging", WithKey).IsNewCommit);
        Assert.NotNull(Gate("live", "Shop").Signer);
    }

    [SkippableFact]
    public void Only_what_the_name_stands_for_is_promoted()
    {
        Release("2.0.0-preview", "preview");
        RunGit("tag", "v2", "preview");
        string sources = Push(WithKey, "staging").CommitId.ToString();

        ChangesNothing(ErrorCode.UntrustedFiles, () => Promote("v2", WithKey), "The tag 'v2' is not signed");
        ChangesNothing(ErrorCode.WrongApp, () => Promote("preview", Shop(app: "Worker")), "not 'Worker'");
        ChangesNothing(ErrorCode.WrongApp, () => Promote("staging", Shop()), "does not say which app", sources);
        ChangesNothing(ErrorCode.UnknownRevision, () => Promote("preview:docs", WithKey), "without a path");
        ChangesNothing(ErrorCode.UnknownRevision, () => Promote(" ", WithKey));

        Promote(sources, Shop("0.9.0"));
        Assert.Equal("Shop 0.9.0", Gate("live", "Shop").Label.ToString());
    }

    [SkippableFact]
    public void Someone_s_merge_does_not_choose_the_release_before()
    {
        string old = Release("1.0.0").CommitId.ToString();
        Release("2.0.0");
        RunGit("update-ref", "refs/heads/live", RunGit("commit-tree", "live^{tree}", "-p", old, "-p", "live", "-m", "Merge"));

        ChangesNothing(ErrorCode.UntrustedFiles, () => Promote("live~1", WithKey), "The way to it from 'live'");
        Release("3.0.0");
        Assert.All(["live~2", "live^^", "live~^1"], revision => ChangesNothing(ErrorCode.UntrustedFiles, () => Promote(revision, WithKey), "has no signature"));
        Assert.True(Promote(old, WithKey).IsNewCommit);
    }

    [SkippableFact]
    public void Another_app_replaces_the_branch_s_only_if_it_is_named()
    {
        Release("1.0.0");
        Push(Shop(app: "Other"), "staging");

        ChangesNothing(ErrorCode.WrongApp, () => Promote("staging", WithKey), "would replace Shop 1.0.0");
        Assert.Equal(ErrorCode.ReplacesOtherApp, Assert.Single(Promote("staging", Shop(app: "Other")).Warnings).Code);
    }

    [SkippableFact]
    public void A_race_is_retried_with_the_same_release()
    {
        Release("1.0.0");
        PushResult staged = Release("2.0.0", "staging");
        string other = null;
        var key = new InterruptedKey(TestKey.Trusted.Key, () =>
        {
            other = PushUnsigned("news.txt", "someone was quicker");
            Release("3.0.0", "staging");
        });

        PushResult result = Promote("staging", new() { SigningKey = key });

        Assert.Equal((staged.TreeId, other), (result.TreeId, Assert.Single(result.Commit.Parents).ToString()));
    }

    [SkippableFact]
    public void A_release_that_contradicts_its_seal_warns_in_every_command()
    {
        Deployment.Seal(Temp["site"]);
        Temp.Write("site/index.html", "edited");

        string[][] commands =
        [
            ["emit", "site", "--repo", "other.git"],
            ["push", "site", Repo, "--branch", "staging"],
            ["commit", Repo, "--branch", "staging", "-m", "Again"],
            ["promote", Repo, "staging", "--to", "live"],
        ];
        Assert.All(commands, command => Assert.Matches("GITEMIT225: .*'index.html'.*gitemit seal", Tool(command).Run().Expect().Error));
    }

    [SkippableFact]
    public void The_tool_says_versions_and_a_dry_run_pushes_nothing()
    {
        string staging = TestKey.Trusted.Save(Temp), production = Production.Save(Temp, "production");
        Temp.Write("staging.pub", TestKey.Trusted.Public);
        string pushed = Tool("push", "site", Repo, "--branch", "{app}-staging", "--tag", "{app}/1.0", "--app", "Shop", "--sign", staging).Run().Expect().Output;
        string[] promote = ["promote", Repo, "Shop-staging", "--to", "live", "--sign", production, "--signers", "staging.pub"];

        string rehearsed = Tool([.. promote, "--dry-run"]).Run().Expect().Output;
        Assert.Equal("", RunGit("branch", "--list", "live"));
        JsonElement json = JsonSerializer.Deserialize<JsonElement>(Tool([.. promote, "--json"]).Run().Expect().Output);

        Assert.Contains("Shop Shop/1.0 on Shop-staging in", pushed);
        Assert.Matches("A\tindex.html\n(.*\n)*Shop Shop/1.0 would go to live", rehearsed);
        Assert.Equal(
            ("Shop", RunGit("rev-parse", "live"), RunGit("rev-parse", "Shop-staging")),
            (json.GetProperty("app").GetString(), json.GetProperty("commit").GetString(), json.GetProperty("promotedFrom").GetString()));
        Assert.Contains("is already on live", Tool(promote).Run().Expect().Output);
        Assert.Matches("^Shop Shop/1.0: [0-9a-f]{40} .* GitEmit, promoted from [0-9a-f]{7} \\[", Tool("log", Repo, "live").Run().Expect().Output);
        Assert.Contains("full id", Tool([.. promote, "--adopt", "abcdef1"]).Run().Expect(2).Error);
        Assert.Contains("no seal that names an app", Tool("push", "site", Repo, "--branch", "{app}").Run().Expect(2).Error);
    }

    private PushResult Promote(string revision, CommitDetails details)
    {
        using var remote = new RemoteRepository(Repo);
        return remote.PromoteAsync(revision, new PromoteOptions { Branch = "live", Details = details }).GetAwaiter().GetResult();
    }

    /// <summary>Lets something happen between the first plan and its push.</summary>
    private sealed class InterruptedKey(ISigningKey key, Action once) : ISigningKey
    {
        private Action _once = once;

        public string Sign(ReadOnlySpan<byte> data, string purpose)
        {
            Interlocked.Exchange(ref _once, null)?.Invoke();
            return key.Sign(data, purpose);
        }

        public bool HasSigned(ReadOnlySpan<byte> data, string purpose, string signature) => key.HasSigned(data, purpose, signature);
    }
}
