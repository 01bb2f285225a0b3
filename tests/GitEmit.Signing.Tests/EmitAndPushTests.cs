using GitEmit.Remote;
using GitEmit.Snapshots;
using GitEmit.Verification;

namespace GitEmit.Signing.Tests;

/// <summary>An emit and a push make the same commits, and differ only where a remote is not the user's own.</summary>
public sealed class EmitAndPushTests : BranchTest
{
    [SkippableFact]
    public void Random_releases_give_the_same_refs_and_warnings_either_way()
    {
        var random = new Random(19);
        CommitDetails[] details = [new(), WithKey, Shop(), Shop(app: "Worker"), Shop() with { SigningKey = TestKey.Stranger.Key }];
        TreeLayout[] layouts = [new(), new(), new() { Keep = ["*.js"] }, new() { Prefix = "web", Pages = true }];
        var seen = new HashSet<string>();
        for (int step = 0; step < 60; step++)
        {
            Array.ForEach(Directory.GetFiles(Temp["site"], "*.js"), File.Delete);
            Temp.Write($"site/{random.Next(2)}.js", "script");
            Deployment.Seal(Temp["site"]);
            CommitDetails chosen = details[random.Next(details.Length)] with { Date = DateTimeOffset.UnixEpoch.AddDays(step + 1) };
            (TreeLayout layout, string tag) = (layouts[random.Next(layouts.Length)], random.Next(3) == 0 ? $"v{random.Next(4)}" : null);

            string emitted = Outcome(() =>
            {
                EmitResult result = Emitter.Emit(Files, Temp["local.git"], new() { Branch = "live", History = true, Details = chosen, Layout = layout, Tag = tag });
                return (result.IsNewCommit, result.Warnings);
            });
            string pushed = Outcome(() =>
            {
                PushResult result = Push(chosen, layout: layout, tag: tag);
                return (result.IsNewCommit, result.Warnings);
            });

            Assert.Equal(emitted, pushed);
            seen.Add(pushed);
        }

        Assert.Equal(Git.Run(Temp["local.git"], "for-each-ref"), RunGit("for-each-ref"));
        Assert.Superset(new HashSet<string> { "True", "False", "TagExists", "UntrustedFiles", "True ReplacesOtherApp" }, seen);
    }

    [SkippableFact]
    public void A_tag_of_a_file_is_taken_for_both()
    {
        Release("1.0.0");
        RunGit("tag", "v1", "live:index.html");

        ChangesNothing(ErrorCode.TagExists, () => Push(WithKey, tag: "v1"), "other content");
        ChangesNothing(ErrorCode.TagExists, () => Emitter.Emit(Files, Repo, new() { Branch = "live", Tag = "v1" }), "other content");
    }

    [SkippableFact]
    public void Only_a_push_keeps_a_CNAME_since_only_a_host_commits_one()
    {
        Push(new CommitDetails());
        PushUnsigned("CNAME", "shop.example");

        Assert.False(Push(new CommitDetails()).IsNewCommit);
        Assert.Equal("CNAME", Assert.Single(Emitter.Emit(Files, Repo, new() { Branch = "live" }).Changes).Path);
    }

    private static string Outcome(Func<(bool IsNew, IReadOnlyList<GitEmitDiagnostic> Warnings)> release)
    {
        try
        {
            (bool isNew, IReadOnlyList<GitEmitDiagnostic> warnings) = release();
            return isNew + string.Concat(warnings.Select(warning => " " + warning.Code));
        }
        catch (GitEmitException exception)
        {
            return exception.Code.ToString();
        }
    }
}
