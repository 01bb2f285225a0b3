using GitEmit.Deploy.State;
using GitEmit.Deploy.Switching;
using GitEmit.Objects;
using GitEmit.Remote;
using GitEmit.Storage;

namespace GitEmit.Deploy.Runs;

/// <summary>Keeps a root on a ref. It takes the lock only when there is something to do, so a person can deploy or roll back meanwhile.</summary>
internal sealed class Follower(RootFolder folder, string source, DeployOptions options, Action<FollowEvent> report) : IDisposable
{
    private const int MostPollsBetweenTries = 32;

    /// <summary>How many polls in a row have to name an older release before that is no longer taken for a cache's old answer.</summary>
    private const int PollsToBelieve = 3;

    private readonly RefWatcher _watcher = new(source, options.Revision, options.Remote);
    private FollowEvent? _last;
    private bool _isUnreachable;
    private bool _hasChecked;

    /// <summary>Where the ref was when it was last dealt with for good.</summary>
    private ObjectId? _handled;

    /// <summary>A failure that may pass, such as a full disk, is tried again after more and more polls.</summary>
    private (ObjectId Tip, int Pause, int Left) _retry;

    /// <summary>What the last polls said, and how many in a row.</summary>
    private (ObjectId Tip, int Count) _streak;

    public async Task PollAsync(CancellationToken cancellationToken)
    {
        await RecoverAsync(cancellationToken).ConfigureAwait(false);
        ObjectId tip;
        try
        {
            tip = await _watcher.PollAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception exception) when (IsExpected(exception))
        {
            _isUnreachable = true;
            Report(FollowEventKind.Unreachable, Explain(exception));
            return;
        }

        if (_isUnreachable)
        {
            _isUnreachable = false;
            Report(new FollowEvent(FollowEventKind.Reachable, "The ref can be read again"));
        }

        _streak = (tip, tip == _streak.Tip ? Math.Min(_streak.Count + 1, PollsToBelieve) : 1);
        if (tip == _handled)
        {
            return;
        }

        if (tip != _retry.Tip || --_retry.Left <= 0)
        {
            await DeployAsync(tip, cancellationToken).ConfigureAwait(false);
        }
    }

    public void Dispose() => _watcher.Dispose();

    private static bool IsExpected(Exception exception) => exception is GitEmitException || GitEmitException.IsFileError(exception);

    private static bool IsRefusal(Exception exception) => exception is GitEmitException known
        && (known.IsRefusal() || known.Code is ErrorCode.ReplayRefused or ErrorCode.CheckoutBlocked or ErrorCode.CaseClash or ErrorCode.LimitExceeded);

    private static FollowEvent ToEvent(DeployResult result) =>
        new(result.Outcome == DeployOutcome.Unchanged ? FollowEventKind.Current : FollowEventKind.Deployed, result.ToString()) { Release = result.Release };

    /// <summary>A release that a killed run left unchecked must not wait for the remote to come back.</summary>
    private async Task RecoverAsync(CancellationToken cancellationToken)
    {
        using var run = new DeployRun(folder, options, RunKind.Follow, cancellationToken);
        try
        {
            if (folder.IsManaged && folder.ReadState().Pending is not null)
            {
                await run.BeginAsync().ConfigureAwait(false);
            }
        }
        catch (Exception exception) when (IsExpected(exception))
        {
            Report(FollowEventKind.Failed, Explain(exception));
        }

        ReportWarnings(run);
    }

    private async Task DeployAsync(ObjectId tip, CancellationToken cancellationToken)
    {
        using var run = new DeployRun(folder, options, RunKind.Follow, cancellationToken) { Repairs = !_hasChecked };
        ObjectId seen = tip;
        try
        {
            DeployResult? result = await run.RunAsync(OpenAsync).ConfigureAwait(false);
            if (run.Decision != Decision.HoldStale)
            {
                (_handled, _retry, _hasChecked) = (seen, default, true);
            }

            Report(result is null ? new FollowEvent(FollowEventKind.Held, run.Held!) : ToEvent(result));
            ReportWarnings(run);
        }
        catch (Exception exception) when (IsExpected(exception))
        {
            if (IsRefusal(exception) || Switcher.IsFaultOfRelease(exception))
            {
                (_handled, _retry) = (seen, default);
            }
            else
            {
                int pause = tip == _retry.Tip ? Math.Min(_retry.Pause * 2, MostPollsBetweenTries) : 1;
                _retry = (tip, pause, pause);
            }

            Report(IsRefusal(exception) ? FollowEventKind.Refused : FollowEventKind.Failed, Explain(exception));
        }

        // The ref may have moved since the poll, or a cache may be behind. What counts is what the deploy saw.
        async Task<IRepositorySource> OpenAsync()
        {
            IRepositorySource opened = await RemoteRepository.OpenAsync(source, options.Remote, cancellationToken).ConfigureAwait(false);
            try
            {
                seen = _watcher.Find(await opened.GetRefsAsync(cancellationToken).ConfigureAwait(false));
                run.MayBeStale = _watcher.MayBeCached && _streak != (seen, PollsToBelieve);
                return opened;
            }
            catch
            {
                opened.Dispose();
                throw;
            }
        }
    }

    private void ReportWarnings(DeployRun run)
    {
        foreach (GitEmitDiagnostic warning in run.Warnings)
        {
            Report(FollowEventKind.Warning, warning);
        }
    }

    private GitEmitDiagnostic Explain(Exception exception) => (exception as GitEmitException ?? GitEmitException.WriteFailed(folder.FullPath, exception)).Diagnostic;

    private void Report(FollowEventKind kind, GitEmitDiagnostic diagnostic) => Report(new FollowEvent(kind, diagnostic.ToString()) { Diagnostic = diagnostic });

    /// <summary>A state that lasts is one event, and not one for each poll.</summary>
    private void Report(FollowEvent next)
    {
        if (next.Kind == FollowEventKind.Deployed || next.Kind != _last?.Kind || next.Message != _last.Message)
        {
            _last = next;
            report(next);
        }
    }
}
