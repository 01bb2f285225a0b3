using System.Text.Json;
using GitEmit.Cli.Remote;
using GitEmit.Deploy;

namespace GitEmit.Cli.Deploy;

internal static class DeployCommand
{
    public static ToolCommand Create() => new ToolCommand(
        "deploy",
        "Switch a server to a release in one step, and back if it is not healthy. ROOT/gitemit.json gives what is left out.",
        "gitemit deploy app.git /srv/app --shared logs/ --after 'systemctl restart app' --check http://localhost:5000/health",
        "gitemit deploy https://example.com/app.git /srv/app --ref live --signers /etc/app/signers --app Shop --follow 30",
        "gitemit deploy /srv/app")
    {
        RootOptions.First, RootOptions.Second, CommonOptions.Revision, RootOptions.Shared, SigningOptions.Signers, SigningOptions.App,
        RootOptions.Before, RootOptions.Try, RootOptions.After, RootOptions.Check, RootOptions.CheckHost, RootOptions.CheckTimeout,
        RootOptions.Releases, RootOptions.Follow,
    }.StoppingByItself().Runs(RunAsync);

    private static async Task<ExitCode> RunAsync(Invocation invocation)
    {
        (string? source, DeployRoot root) = invocation.GetSourceAndRoot();
        DeployOptions options = invocation.GetDeployOptions(root);
        source ??= root.ReadSettings().Source ?? throw new GitEmitException(
            ErrorCode.InvalidValue, $"There is no 'source' in '{root.Folder.SettingsPath}'. Give both SOURCE and ROOT, or put it there.");
        if (invocation.GetSeconds(RootOptions.Follow) is not { } interval)
        {
            options = options with { Remote = invocation.GetRemoteOptions() };
            return invocation.Show(await root.DeployAsync(source, options, invocation.CancellationToken));
        }

        options = options.WithSignersFile(invocation) with { Progress = null };
        await root.FollowAsync(source, interval, item => Log(invocation, item), options, invocation.CancellationToken);
        Log(invocation, "stopped", "Stopped on request", null);
        return ExitCode.Done;
    }

    private static void Log(Invocation invocation, FollowEvent item) => Log(invocation, JsonNamingPolicy.CamelCase.ConvertName(item.Kind.ToString()), item.Message, item);

    private static void Log(Invocation invocation, string kind, string message, FollowEvent? item)
    {
        string time = Times.Print(Times.Now);
        try
        {
            if (invocation.Json)
            {
                invocation.WriteJson(json =>
                {
                    json.WriteString("time", time);
                    json.WriteString("event", kind);
                    json.WriteString("message", item?.Diagnostic?.Message ?? message);
                    json.WriteString("code", item?.Diagnostic?.Id);
                    json.WriteRelease(item?.Release);
                });
            }
            else
            {
                invocation.WriteLine($"{time} {kind}: {message.ReplaceLineEndings(" ")}");
            }

            invocation.Flush();
        }
        catch (IOException)
        {
            // A log on a full disk must not end the follower.
        }
    }
}
