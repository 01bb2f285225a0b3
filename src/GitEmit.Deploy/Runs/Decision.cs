namespace GitEmit.Deploy.Runs;

/// <summary>What a root does with an <see cref="Offer"/>.</summary>
internal enum Decision
{
    /// <summary>It is current and intact.</summary>
    Unchanged,

    /// <summary>It is current, and a fresh copy takes its place.</summary>
    Repair,

    /// <summary>It goes live.</summary>
    Deploy,

    /// <summary>It is an older release that a person asks for. It goes live, and stays so until the ref moves on.</summary>
    GoBack,

    /// <summary>It failed here before.</summary>
    HoldFailed,

    /// <summary>Somebody went back from it.</summary>
    HoldRolledBack,

    /// <summary>It is an older release, which the ref has to name a few more times.</summary>
    HoldStale,

    /// <summary>It is signed, and older than the last one.</summary>
    RefuseReplay,
}
