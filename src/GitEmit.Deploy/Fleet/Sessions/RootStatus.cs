using GitEmit.Verification;

namespace GitEmit.Deploy.Fleet.Sessions;

/// <summary>As much of a <see cref="DeployStatus"/> as is shown, in a form that can come from another machine.</summary>
/// <param name="Current">The release that <c>current</c> leads to.</param>
/// <param name="IsValid">The verdict on its folder.</param>
/// <param name="Report">The verdict in words.</param>
internal sealed record RootStatus(KeptRelease? Current, bool IsValid, string Report)
{
    public bool IsSignatureChecked { get; init; }

    public IReadOnlyList<string> Modified { get; init; } = [];

    public IReadOnlyList<string> Missing { get; init; } = [];

    public IReadOnlyList<string> Unexpected { get; init; } = [];

    public GitEmitDiagnostic? Problem { get; init; }

    public IReadOnlyList<KeptRelease> Releases { get; init; } = [];

    public bool IsUnfinished { get; init; }

    public DeployFailure? LastFailure { get; init; }

    public string? Running { get; init; }

    public GitEmitDiagnostic? Outage { get; init; }

    public bool IsWell => IsValid && Outage is null;

    public static RootStatus Of(DeployStatus status, DeployOptions options)
    {
        VerificationReport report = status.Report;
        KeptRelease? current = status.Current;
        if (current is not null && options.Signers is not null)
        {
            // With signers, the deploy's own note of who signed counts for nothing.
            current = current with { Signer = report.Signer };
        }

        return new RootStatus(current, report.IsValid, report.ToString())
        {
            IsSignatureChecked = report.Signer is not null,
            Modified = [.. report.Modified.Select(file => file.Path)],
            Missing = [.. report.Missing.Select(file => file.Path)],
            Unexpected = [.. report.Unexpected.Select(file => file.Path)],
            Problem = report.Problem,
            Releases = status.Releases,
            IsUnfinished = status.IsUnfinished,
            LastFailure = status.LastFailure,
            Running = status.Running,
            Outage = status.Outage,
        };
    }
}
