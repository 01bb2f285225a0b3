using System.ComponentModel;
using System.Net.Sockets;
using GitEmit.Deploy.Commands;
using GitEmit.Deploy.State;

namespace GitEmit.Deploy.Switching;

/// <summary>One run of the operator's own command, through the shell. It learns ids and paths from variables, so that nothing from a release is ever read as a command.</summary>
/// <param name="Name">The option that gave it.</param>
/// <param name="Command">Null to do nothing.</param>
/// <param name="Root">The root.</param>
/// <param name="Release">The release in whose folder it runs.</param>
/// <param name="Previous">The release that this one takes over from.</param>
internal sealed record Hook(string Name, string? Command, RootFolder Root, KeptRelease Release, KeptRelease? Previous)
{
    public bool IsRollback { get; init; }

    /// <summary>The socket behind which it runs as the app's user; null to run it as this process's child.</summary>
    public string? Sandbox { get; init; }

    /// <inheritdoc cref="DeployOptions.OnOutput"/>
    public Action<string>? OnOutput { get; init; }

    /// <summary>Runs it to its end, with its output on standard error.</summary>
    /// <exception cref="GitEmitException">It cannot be started, or ends with another exit code than 0.</exception>
    public async Task RunAsync(CancellationToken cancellationToken)
    {
        if (Command is null)
        {
            return;
        }

        int exitCode;
        IRunningCommand running = Sandbox is null
            ? Start(() => new PlainProcess(ToCommand(), OnOutput))
            : await ConnectAsync(ToCommand(), OnOutput ?? Console.Error.Write, cancellationToken).ConfigureAwait(false);
        await using (running.ConfigureAwait(false))
        {
            exitCode = await running.Exit.WaitAsync(cancellationToken).ConfigureAwait(false);
        }

        if (exitCode != 0)
        {
            // The command itself is not quoted, since it may hold a password.
            throw new GitEmitException(ErrorCode.DeployStepFailed, $"The {Name} command ended with exit code {exitCode} for {Release.Title}.");
        }
    }

    /// <summary>Starts it so that nothing of it outlives the result, or this process.</summary>
    public async Task<IRunningCommand> StartWatchedAsync(ShellCommand command, Action<string> onOutput, CancellationToken cancellationToken) =>
        Sandbox is null ? Start(() => new WatchedProcess(command, onOutput)) : await ConnectAsync(command, onOutput, cancellationToken).ConfigureAwait(false);

    public ShellCommand ToCommand() => new(Command!, Root.FolderOf(Release.Name))
    {
        Variables =
        {
            ["GITEMIT_ROOT"] = Root.FullPath,
            ["GITEMIT_RELEASE"] = Root.FolderOf(Release.Name),
            ["GITEMIT_COMMIT"] = Release.CommitId?.ToString() ?? "",
            ["GITEMIT_TREE"] = Release.TreeId.ToString(),
            ["GITEMIT_PREVIOUS_RELEASE"] = Previous is null ? "" : Root.FolderOf(Previous.Name),
            ["GITEMIT_PREVIOUS_COMMIT"] = Previous?.CommitId?.ToString() ?? "",
            ["GITEMIT_ROLLBACK"] = IsRollback ? "true" : "false",
        },
    };

    private IRunningCommand Start(Func<IRunningCommand> start)
    {
        try
        {
            return start();
        }
        catch (Win32Exception exception)
        {
            throw new GitEmitException(ErrorCode.DeployStepFailed, $"The {Name} command cannot be started ({exception.Message.TrimEnd('.')}).", exception);
        }
    }

    private async Task<IRunningCommand> ConnectAsync(ShellCommand command, Action<string> onOutput, CancellationToken cancellationToken)
    {
        try
        {
            return await SandboxedCommand.StartAsync(Sandbox!, command, onOutput, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception exception) when (exception is SocketException or IOException or ArgumentOutOfRangeException)
        {
            // This is the server's fault and not the release's, so a follower tries again.
            throw new GitEmitException(
                ErrorCode.SandboxUnreachable,
                $"The {Name} command cannot be started as the app's user, since '{Sandbox}' does not answer. Deploy as the root's owner or as root, or run 'gitemit setup' again.",
                exception);
        }
    }
}
