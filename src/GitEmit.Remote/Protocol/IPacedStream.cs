namespace GitEmit.Remote.Protocol;

/// <summary>A stream that gives up on a line that is too slow.</summary>
internal interface IPacedStream
{
    /// <summary>The other side is at work, or has only just been asked, so the wait up to now was not the line's fault.</summary>
    void RestartClock();
}
