namespace GitEmit.Deploy.Commands;

/// <summary>A command that has been started. Disposing it ends it, if it still runs.</summary>
internal interface IRunningCommand : IAsyncDisposable
{
    /// <summary>Its exit code, once it has ended.</summary>
    Task<int> Exit { get; }
}
