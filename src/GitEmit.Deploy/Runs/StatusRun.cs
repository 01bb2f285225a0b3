using GitEmit.Deploy.Releases;
using GitEmit.Deploy.State;
using GitEmit.Deploy.Switching;
using GitEmit.Verification;

namespace GitEmit.Deploy.Runs;

/// <summary>Says what is current, and checks it. It writes nothing, and waits for no lock.</summary>
internal sealed class StatusRun(RootFolder folder, DeployOptions options, CancellationToken cancellationToken)
{
    public DeployStatus Run()
    {
        folder.CheckIsManaged();
        while (true)
        {
            string? linked = folder.ReadCurrentName();
            RootState state = folder.ReadState();
            KeptRelease? current = linked is null ? null : state.Find(linked);
            VerificationReport report = Check(current);

            // A deploy may have switched meanwhile, and removed the folder that was being read.
            if (report.IsValid || folder.ReadCurrentName() == linked)
            {
                return Describe(state, current, report);
            }
        }
    }

    private VerificationReport Check(KeptRelease? current)
    {
        if (current is not null)
        {
            return ReleaseCheck.Run(folder, current, options, cancellationToken);
        }

        var problem = new GitEmitDiagnostic(ErrorCode.InvalidDeployRoot, $"'{folder.Current}' leads to no release that was deployed. Deploy one.");
        return VerificationReport.Refused(folder.Current, problem);
    }

    private DeployStatus Describe(RootState state, KeptRelease? current, VerificationReport report)
    {
        List<KeptRelease> releases = [.. state.Releases.Where(release => release.Name != current?.Name)];
        if (current is not null)
        {
            current = current with { Label = RecordedProof.LabelOf(folder, current) };
            releases.Insert(0, current);
        }

        string? outage = current is null ? null : HealthCheck.AskLiveAsync(options, cancellationToken).GetAwaiter().GetResult();
        return new DeployStatus(current, report, releases, state.Pending is not null)
        {
            LastFailure = state.LastFailure,
            Running = RunLock.FindHolder(folder.StateLockPath) ?? RunLock.FindHolder(folder.DeployLockPath),
            Outage = outage is null ? null : new GitEmitDiagnostic(ErrorCode.SiteDown, $"The site is down: {outage} Look at the app's log."),
        };
    }
}
