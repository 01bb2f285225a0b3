using System.Globalization;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace GitEmit.Deploy.Commands;

/// <summary>
/// A command that runs as the app's user, under the app's own limits. For each connection to the sandbox's socket, systemd starts
/// <see cref="Server"/> in a new unit. When the connection ends, also by a kill of this process, so does the unit with all its processes.
/// Only the deploy's user may connect, and it gains nothing by that: it decides what the app runs anyway.
/// </summary>
internal sealed class SandboxedCommand : IRunningCommand
{
    /// <summary>What <c>/bin/sh</c> runs at the other end, with the connection as its input and output.</summary>
    public const string Server = "IFS= read -r request && eval \"$request\"";

    /// <summary>As the exit code of a command whose unit ended without telling one.</summary>
    private const int Lost = -1;

    /// <summary>Longer than the unit's own time to stop.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);

    private readonly Socket _socket;
    private readonly TaskCompletionSource<int> _exit = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task _reading;

    private SandboxedCommand(Socket socket, string marker, Action<string> onOutput)
    {
        _socket = socket;
        _reading = ReadAsync(marker, onOutput);
    }

    public Task<int> Exit => _exit.Task;

    public static async Task<SandboxedCommand> StartAsync(string socketPath, ShellCommand command, Action<string> onOutput, CancellationToken cancellationToken)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            string marker = RandomNumberGenerator.GetHexString(32);
            await socket.ConnectAsync(new UnixDomainSocketEndPoint(socketPath), cancellationToken).ConfigureAwait(false);
            using var stream = new NetworkStream(socket);
            await stream.WriteAsync(Encoding.UTF8.GetBytes(Request(command, marker)), cancellationToken).ConfigureAwait(false);
            return new SandboxedCommand(socket, marker, onOutput);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            _socket.Shutdown(SocketShutdown.Send);
        }
        catch (SocketException)
        {
            // The other end is gone already.
        }

        // The connection ends when the unit has, so nothing of a trial runs beside the restart.
        await _reading.WaitAsync(Grace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _socket.Dispose();
    }

    /// <summary>One line of shell. A watchdog ends it when the connection does, and the marker's line tells the exit code.</summary>
    private static string Request(ShellCommand command, string marker)
    {
        string variables = string.Join(' ', command.Variables.Select(pair => $"{pair.Key}={OnOneLine(pair.Value)}"));
        return "newline=$(printf '\\n.'); newline=${newline%.}; exec 3<&0 </dev/null 2>&1; (read -r _ <&3; kill $$) >/dev/null 2>&1 & "
            + $"cd {OnOneLine(command.Folder)} && {variables} /bin/sh -c {OnOneLine(command.Text)} 3<&-; echo {marker} $?\n";

        static string OnOneLine(string text) => ShellCommand.Quote(text).Replace("\n", "'\"$newline\"'", StringComparison.Ordinal);
    }

    private async Task ReadAsync(string marker, Action<string> onOutput)
    {
        try
        {
            using var reader = new StreamReader(new NetworkStream(_socket), Encoding.UTF8);
            while (await reader.ReadLineAsync().ConfigureAwait(false) is { } line)
            {
                // The command's last output may lack its line feed.
                string[] parts = line.Split(marker, 2);
                if (parts[0].Length > 0 || parts.Length == 1)
                {
                    onOutput(parts[0] + "\n");
                }

                if (parts.Length == 2 && int.TryParse(parts[1], CultureInfo.InvariantCulture, out int exitCode))
                {
                    _exit.TrySetResult(exitCode);
                }
            }
        }
        catch (Exception exception) when (exception is IOException or ObjectDisposedException)
        {
            // A unit that fails to start resets the connection.
        }
        finally
        {
            _exit.TrySetResult(Lost);
        }
    }
}
