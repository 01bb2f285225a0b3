namespace GitEmit.Cli.Web;

/// <summary>
/// Lets a few wrong passwords through at once, as people mistype them, and after that one a second.
/// It counts for the whole server, so more connections or addresses gain a guesser nothing.
/// </summary>
internal sealed class GuessBrake
{
    private const long Interval = 1000;
    private const long Burst = 10 * Interval;
    private const long LongestWait = 5 * Interval;

    private readonly Lock _gate = new();
    private long _nextTurn = long.MinValue;

    /// <summary>Waits until a password may be answered. False if too many are waiting already: then it must get no verdict at all.</summary>
    /// <param name="isWrong">Only a wrong one makes the next wait longer.</param>
    /// <param name="cancellationToken">Set when the client has gone.</param>
    public async Task<bool> WaitAsync(bool isWrong, CancellationToken cancellationToken)
    {
        long wait;
        lock (_gate)
        {
            long now = Environment.TickCount64;
            long turn = Math.Max(_nextTurn, now - Burst);
            wait = Math.Max(turn - now, 0);
            if (wait > LongestWait)
            {
                return false;
            }

            _nextTurn = isWrong ? turn + Interval : turn;
        }

        await Task.Delay(TimeSpan.FromMilliseconds(wait), cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !cancellationToken.IsCancellationRequested;
    }
}
