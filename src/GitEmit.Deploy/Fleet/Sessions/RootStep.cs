namespace GitEmit.Deploy.Fleet.Sessions;

/// <summary>What one of several roots can be asked to do. Each root does a step before any does the next.</summary>
internal enum RootStep
{
    /// <summary>Read the settings, and refuse a folder that is no root. It comes first, and writes nothing.</summary>
    Open,

    /// <summary>Wait for other deploys, which then wait until the session ends.</summary>
    TakeTurn,

    /// <summary>Download and check. The service sees nothing of it.</summary>
    Prepare,
    Switch,
    RollBack,
    Status,
}
