namespace GitEmit.Deploy.State;

/// <summary>What a run is there for.</summary>
internal enum RunKind
{
    /// <summary>A deploy that a person or a pipeline asked for.</summary>
    Deploy,

    /// <summary>A deploy that a ref asked for by moving. It respects failures and rollbacks, and refuses replays.</summary>
    Follow,

    Rollback,
}
