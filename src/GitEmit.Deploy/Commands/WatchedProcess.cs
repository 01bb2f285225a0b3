using System.Diagnostics;

namespace GitEmit.Deploy.Commands;

/// <summary>A command of which nothing is left when it is disposed, or when this process is killed.</summary>
internal sealed class WatchedProcess : IRunningCommand
{
    /// <summary>
    /// The command leads a process group of its own, with a watchdog in it that reads a pipe from this process. A line asks the group to stop.
    /// The pipe's end, which the system brings about if this process dies, kills it. macOS has no <c>setsid</c>, but its shell can make the group.
    /// </summary>
    private const string Script = """
        watched='
          exec 3<&0 </dev/null 2>&1
          (trap "" TERM; read -r _ <&3 && kill -s TERM -- -$$; read -r _ <&3; kill -s KILL -- -$$) 2>/dev/null &
          exec /bin/sh -c "$1" 3<&-'
        if command -v setsid >/dev/null; then exec setsid /bin/sh -c "$watched" sh "$1"; fi
        set -m
        /bin/sh -c "$watched" sh "$1" <&0 &
        wait $!
        """;

    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);

    private readonly Process _process;
    private readonly WindowsJob? _job;
    private readonly Task _reading;

    public WatchedProcess(ShellCommand command, Action<string> onOutput)
    {
        // The outer shell lets a stop pass to the command, and ends only when that has.
        ShellCommand patient = OperatingSystem.IsWindows() ? command : command with { Text = "trap : TERM\n" + command.Text };
        ProcessStartInfo info = patient.ToStartInfo(Script, "2>&1 <nul");
        info.RedirectStandardInput = true;
        info.RedirectStandardOutput = true;
        _process = Process.Start(info)!;
        _job = OperatingSystem.IsWindows() ? WindowsJob.Around(_process) : null;
        Exit = PlainProcess.WaitAsync(_process);
        _reading = ReadAsync(_process.StandardOutput, onOutput);
    }

    public Task<int> Exit { get; }

    public async ValueTask DisposeAsync()
    {
        if (!OperatingSystem.IsWindows() && TryAskToStop())
        {
            await ((Task)Exit.WaitAsync(Grace)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        PlainProcess.Kill(_process);
        _job?.Dispose();
        _process.StandardInput.BaseStream.Dispose();

        // The output ends when the last process that has it is gone.
        await Task.WhenAll(_reading, Exit).WaitAsync(Grace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Dispose();
    }

    private static async Task ReadAsync(StreamReader output, Action<string> onOutput)
    {
        char[] buffer = new char[4096];
        int count;
        while ((count = await output.ReadAsync(buffer).ConfigureAwait(false)) > 0)
        {
            onOutput(new string(buffer, 0, count));
        }
    }

    private bool TryAskToStop()
    {
        try
        {
            _process.StandardInput.BaseStream.Write("\n"u8);
            return true;
        }
        catch (IOException)
        {
            // The command has killed its own group, and the watchdog with it.
            return false;
        }
    }
}
