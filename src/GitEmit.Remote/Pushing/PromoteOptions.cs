using GitEmit.Snapshots;

namespace GitEmit.Remote;

/// <summary>How a release that a remote has already gets onto one of its branches.</summary>
public sealed record PromoteOptions
{
    /// <summary>The branch that gets the release. It is created if need be.</summary>
    public required string Branch { get; init; }

    /// <summary>
    /// The key that signs for this branch, the keys that may have signed the release, and the message.
    /// With <see cref="CommitDetails.Release"/>, a release of another app is refused.
    /// </summary>
    public CommitDetails Details { get; init; } = new();

    /// <summary>Only find out what would change. It needs no right to write.</summary>
    public bool DryRun { get; init; }
}
