using System.Text.Json;
using GitEmit.Testing.Servers;

namespace GitEmit.Deploy.Tests;

/// <summary>Servers named web1, web2 and so on: each an sshd on loopback, with the tool and no git on its PATH. No other name leads anywhere.</summary>
public abstract class FleetTest : ServerTest
{
    private readonly List<SshServer> _servers = [];

    protected string SshCommand => $"ssh -F '{Temp["ssh_config"]}'";

    /// <summary>Whether the tool still runs on any server.</summary>
    protected bool IsServing => Directory.EnumerateFiles(Temp.Folder("serving")).Any();

    protected SshServer Server(int number) => _servers[number - 1];

    /// <summary>Starts servers, and returns a root on each.</summary>
    protected string[] StartServers(int count)
    {
        NeedsUnix();
        Command tool = Command.GitEmit();
        string mark = $"'{Temp.Folder("serving")}'/$$";
        InstallTool($": > {mark}; '{tool.Program}' {string.Concat(tool.Arguments.Select(argument => $"'{argument}'"))} \"$@\"; code=$?; rm {mark}; exit $code");
        foreach (string program in (string[])["cat", "sleep", "rm"])
        {
            File.CreateSymbolicLink(Temp["bin/" + program], Prerequisite.Program(program));
        }

        for (int i = 0; i < count; i++)
        {
            _servers.Add(new SshServer(Temp["bin"]));
        }

        Configure("");
        return [.. Enumerable.Range(1, count).Select(number => $"web{number}:{PathOn(number)}")];
    }

    /// <summary>Writes the configuration of ssh, with these lines first.</summary>
    protected void Configure(string first)
    {
        IEnumerable<string> hosts = _servers.Select((server, i) => $"Host web{i + 1}\nInclude {server.ConfigPath}\n");
        string names = string.Concat(_servers.Select((_, i) => $" !web{i + 1}"));
        Temp.Write("ssh_config", $"{first}\n{string.Concat(hosts)}Host *{names}\nProxyCommand false\n");
    }

    protected void InstallTool(string script)
    {
        Temp.Write("bin/gitemit", $"#!/bin/sh\n{script}\n");
        Shell("chmod +x bin/gitemit");
    }

    protected string PathOn(int number) => Temp[$"web{number}"];

    /// <summary>The version on each server, with a dash for none.</summary>
    protected string Versions() => string.Join(' ', Enumerable.Range(1, _servers.Count)
        .Select(number => PathOn(number) + "/current/version").Select(path => File.Exists(path) ? File.ReadAllText(path) : "-"));

    protected Command Tool(params string[] arguments) =>
        Command.GitEmit(arguments) with { Folder = Temp.Root, Environment = new() { ["GIT_SSH_COMMAND"] = SshCommand } };

    protected CommandResult Ssh(params string[] arguments) => Tool(arguments).Run();

    protected JsonElement SshJson(int exitCode, params string[] arguments) => JsonElement.Parse(Ssh([.. arguments, "--json"]).Expect(exitCode).Output);

    protected static string Column(JsonElement result, string name) =>
        string.Join(' ', result.GetProperty("roots").EnumerateArray().Select(root => root.GetProperty(name).ToString()));

    /// <summary>Runs a script in which <c>gitemit</c> is the tool.</summary>
    protected CommandResult Script(string script) => new Command("/bin/sh", "-ec", script)
    {
        Folder = Temp.Root,
        Environment = { ["GIT_SSH_COMMAND"] = SshCommand, ["PATH"] = $"{Temp["bin"]}:{Environment.GetEnvironmentVariable("PATH")}" },
    }.Run();

    protected override void StopServers() => _servers.ForEach(server => server.Dispose());
}
