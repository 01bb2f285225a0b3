using GitEmit.Deploy.State;
using GitEmit.Verification;

namespace GitEmit.Deploy.Runs;

/// <summary>Checks the live folder for a follower. It repairs nothing, since what has changed may be somebody's hot fix, or evidence.</summary>
internal sealed class DriftWatch(RootFolder folder, DeployOptions options)
{
    /// <summary>The paths and the problems that have been told of.</summary>
    private readonly HashSet<string> _told = [];
    private string? _release;

    /// <summary>Null unless there is something new to say.</summary>
    public FollowEvent? Check(CancellationToken cancellationToken)
    {
        if (!folder.IsManaged)
        {
            return null;
        }

        try
        {
            DeployStatus status = new StatusRun(folder, options with { Check = null }, cancellationToken).Run();
            return status.IsUnfinished || status.Releases.Count == 0 ? null : Describe(status.Current, status.Report);
        }
        catch (Exception exception) when (exception is GitEmitException || GitEmitException.IsFileError(exception))
        {
            GitEmitException failure = exception as GitEmitException ?? GitEmitException.ReadFailed(folder.Current, exception);
            return Describe(null, VerificationReport.Refused(folder.Current, failure.Diagnostic));
        }
    }

    private FollowEvent? Describe(KeptRelease? current, VerificationReport report)
    {
        if (current?.Name != _release || report.IsValid)
        {
            _told.Clear();
            _release = current?.Name;
        }

        int known = _told.Count;
        _told.UnionWith(report.Modified.Concat(report.Missing).Concat(report.Unexpected).Select(file => file.Path));
        if (report.Problem is not null)
        {
            _told.Add(report.Problem.Id);
        }

        if (_told.Count == known)
        {
            return null;
        }

        string message = $"The live folder is not as it was deployed. Look at it; deploying the release again puts a fresh copy in its place.\n{report}";
        return FollowEvents.Of(FollowEventKind.Drifted, new GitEmitDiagnostic(ErrorCode.VerificationFailed, message)) with { Release = current };
    }
}
