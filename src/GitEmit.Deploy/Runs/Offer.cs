namespace GitEmit.Deploy.Runs;

/// <summary>A release that has passed the gate, and all that has been found out about it which a root's state does not say.</summary>
/// <param name="Release">It has no folder yet.</param>
internal sealed record Offer(KeptRelease Release)
{
    /// <summary>Whether a ref offers it by moving. What a person asks for is always done.</summary>
    public bool IsFollowed { get; init; }

    /// <summary>Whether its signature was checked.</summary>
    public bool IsSigned { get; init; }

    /// <summary>Whether the replay guard could not show it to be newer than the last release.</summary>
    public bool IsReplay { get; init; }

    /// <summary>Whether the ref has only just begun to name it, by way of a cache that may be behind.</summary>
    public bool MayBeStale { get; init; }

    /// <summary>Whether it is current, and its folder was found not to be as a deploy would leave it.</summary>
    public bool HasDrifted { get; init; }
}
