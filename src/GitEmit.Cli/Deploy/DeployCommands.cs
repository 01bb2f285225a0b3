using System.CommandLine;

namespace GitEmit.Cli.Deploy;

/// <summary>The commands that put releases on a server.</summary>
internal static class DeployCommands
{
    public static Command[] Create() =>
        [CheckoutCommand.Create(), SetupCommand.Create(), DeployCommand.Create(), RollbackCommand.Create(), StatusCommand.Create(), OverSshCommand.Create()];
}
