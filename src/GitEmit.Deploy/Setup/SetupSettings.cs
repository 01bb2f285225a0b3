using System.Runtime.Versioning;
using GitEmit.Deploy.Settings;

namespace GitEmit.Deploy.Setup;

/// <summary>What a root that <c>setup</c> makes has in its <c>gitemit.json</c>.</summary>
[SupportedOSPlatform("linux")]
internal sealed class SetupSettings(SetupRequest request, Machine machine, ServiceNames names)
{
    /// <summary>The one command that the deploy's user may run as root.</summary>
    public string Restart => $"{machine.FindProgram("systemctl") ?? "/usr/bin/systemctl"} restart {names.Service}";

    /// <summary>The request over the earlier settings, with the restart, the trial and the sandbox.</summary>
    public RootSettings Merge(RootSettings earlier, bool hasSocket)
    {
        DeployOptions options = request.Settings.Options.Over(earlier.Options) with { Sandbox = names.SandboxPath };
        if (options.After?.Contains($"restart {names.Service}", StringComparison.Ordinal) != true)
        {
            options = options with { After = options.After is null ? $"sudo -n {Restart}" : $"sudo -n {Restart} || exit; {options.After}" };
        }

        // The trial is the app's own command, unless somebody has given another. An app that binds its own port may not be able to run twice.
        string? service = machine.Read(ServiceNames.PathOf(names.Service));
        bool wasRun = earlier.Options.Try is { } trial && service?.Contains(Units.StartLine(trial) + "\n", StringComparison.Ordinal) == true;
        bool isOurs = earlier.Options.Try is null ? hasSocket : wasRun;
        if (isOurs && request.Settings.Options.Try is null)
        {
            options = options with { Try = request.Run };
        }

        return new RootSettings(request.Settings.Source ?? earlier.Source, options);
    }

    /// <summary>Throws unless the units can work with these.</summary>
    public void Check(RootSettings settings, List<string> sharedFolders)
    {
        settings.Options.Validate();
        foreach (string folder in sharedFolders)
        {
            SetupInput.CheckIsFitForUnit(folder, "The shared folder", "data/");
        }

        if (settings.Options.Signers is SignersFile signers)
        {
            CheckDeployerCanRead(signers.FullPath, "The signers file", "644", $"/etc/{names.App}_signers");
        }

        if (settings.Source is null)
        {
            if (request.Follow is not null)
            {
                throw new GitEmitException(ErrorCode.InvalidValue, "--follow has no source to follow. Give SOURCE too, or leave it out.");
            }

            return;
        }

        if (Path.IsPathFullyQualified(settings.Source))
        {
            SetupInput.CheckIsFitForUnit(settings.Source, "The source", $"/srv/{names.App}.git");
        }

        foreach (string file in request.Tool)
        {
            CheckDeployerCanRead(file, "The tool", "755", "/usr/local/bin/gitemit");
        }
    }

    private void CheckDeployerCanRead(string path, string what, string mode, string better)
    {
        SetupInput.CheckIsFitForUnit(path, what, better);
        if (!machine.Has(path) || !machine.IsPublic(path))
        {
            throw SetupSteps.Refused($"{what} '{path}' is missing, or the user {names.Deployer} could not read it. Put it in place with: install -m {mode} FILE {better}.");
        }
    }
}
