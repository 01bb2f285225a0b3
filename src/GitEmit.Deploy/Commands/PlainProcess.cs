using System.ComponentModel;
using System.Diagnostics;

namespace GitEmit.Deploy.Commands;

/// <summary>
/// A command that may leave a service running when it ends. Standard output is for the tool's result, so the command's goes to standard error.
/// The shell sees to that, and not a pipe, which such a service would hold open.
/// </summary>
internal sealed class PlainProcess : IRunningCommand
{
    private readonly Process _process;
    private volatile bool _isExiting;

    public PlainProcess(ShellCommand command)
    {
        _process = Process.Start(command.ToStartInfo("exec /bin/sh -c \"$1\" >&2 </dev/null", "1>&2"))!;
        Exit = WaitAsync(_process);
        AppDomain.CurrentDomain.ProcessExit += OnExit;
    }

    public Task<int> Exit { get; }

    public static async Task<int> WaitAsync(Process process)
    {
        await process.WaitForExitAsync().ConfigureAwait(false);
        return process.ExitCode;
    }

    /// <summary>Ends a process that still runs, with all that it has started.</summary>
    public static void Kill(Process process)
    {
        try
        {
            if (!process.HasExited)
            {
                process.Kill(entireProcessTree: true);
            }
        }
        catch (Exception exception) when (exception is AggregateException or Win32Exception or InvalidOperationException)
        {
            // What runs through sudo is not ours to end.
        }
    }

    public async ValueTask DisposeAsync()
    {
        AppDomain.CurrentDomain.ProcessExit -= OnExit;
        Kill(_process);
        await ((Task)Exit.WaitAsync(TimeSpan.FromSeconds(2))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Dispose();

        // The tool is on its way out, so the run must not go on to its next command. The next run finishes it.
        if (_isExiting)
        {
            await Task.Delay(Timeout.Infinite).ConfigureAwait(false);
        }
    }

    private void OnExit(object? sender, EventArgs arguments)
    {
        _isExiting = true;
        Kill(_process);
    }
}
