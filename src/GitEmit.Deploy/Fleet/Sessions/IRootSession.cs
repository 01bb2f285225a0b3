namespace GitEmit.Deploy.Fleet.Sessions;

/// <summary>One command's dealings with one root, here or on another machine. Disposing gives up a release that is only prepared.</summary>
internal interface IRootSession : IAsyncDisposable
{
    /// <summary>Runs a step to its end. An expected failure, and a request to stop, are in the reply.</summary>
    Task<RootReply> RunAsync(RootStep step);
}
