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
    private readonly Task _relaying = Task.CompletedTask;
    private volatile bool _isExiting;

    /// <param name="command">What to run.</param>
    /// <param name="onOutput">Gets each line instead, through a pipe whose end nobody waits for. The command can then print even after ssh has gone.</param>
    public PlainProcess(ShellCommand command, Action<string>? onOutput = null)
    {
        ProcessStartInfo start = command.ToStartInfo("exec /bin/sh -c \"$1\" >&2 </dev/null", "1>&2 <nul");
        start.RedirectStandardError = onOutput is not null;
        _process = Process.Start(start)!;
        if (onOutput is not null)
        {
            _relaying = RelayAsync(_process.StandardError, onOutput);
        }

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
        await Task.WhenAll(Exit, _relaying).WaitAsync(TimeSpan.FromSeconds(2)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Dispose();

        // The tool is on its way out, so the run must not go on to its next command. The next run finishes it.
        if (_isExiting)
        {
            await Task.Delay(Timeout.Infinite).ConfigureAwait(false);
        }
    }

    private static async Task RelayAsync(StreamReader output, Action<string> onOutput)
    {
        using (output)
        {
            while (await output.ReadLineAsync().ConfigureAwait(false) is { } line)
            {
                onOutput(line + "\n");
            }
        }
    }

    private void OnExit(object? sender, EventArgs arguments)
    {
        _isExiting = true;
        Kill(_process);
    }
}
