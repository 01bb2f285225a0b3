namespace GitEmit.Testing.Servers;

/// <summary>OpenSSH's sshd, which admits the current user with a key made for the test.</summary>
public sealed class SshServer : GitServer
{
    private readonly int _port;

    /// <param name="path">The only folder on the <c>PATH</c> of its commands; by default they get the system's.</param>
    public SshServer(string path = null)
    {
        string sshd = Require("sshd");
        foreach (string key in (string[])["host", "client"])
        {
            new Command(Require("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", Home[key]).Run().Expect();
        }

        if (Environment.IsPrivilegedProcess && OperatingSystem.IsLinux())
        {
            // Run as root, sshd insists on this folder, which otherwise its service creates.
            Directory.CreateDirectory("/run/sshd");
        }

        Own(ServerProcess.Listen(
            port => new Command(sshd, "-D", "-e", "-f", Home.Write("sshd_config", $"""
                ListenAddress 127.0.0.1:{port}
                HostKey {Home["host"]}
                AuthorizedKeysFile {Home["client.pub"]}
                AuthenticationMethods publickey
                KexAlgorithms curve25519-sha256
                StrictModes no
                PidFile none
                AcceptEnv GIT_PROTOCOL
                SetEnv HOME={Home.Root} {(path is null ? "" : "PATH=" + path)}

                """)),
            output => output.Contains("Server listening", StringComparison.Ordinal),
            out _port));
        Home.Write("known_hosts", $"[127.0.0.1]:* {File.ReadAllText(Home["host.pub"])}");
        Home.Write("ssh_config", $"""
            HostName 127.0.0.1
            Port {_port}
            IdentityFile {Home["client"]}
            IdentitiesOnly yes
            IdentityAgent none
            UserKnownHostsFile {Home["known_hosts"]}
            BatchMode yes

            """);
    }

    public int Port => _port;

    /// <summary>What a configuration of ssh includes for a name that is to lead here.</summary>
    public string ConfigPath => Home["ssh_config"];

    /// <summary>A value for <c>GIT_SSH_COMMAND</c> with which every host name leads to this server.</summary>
    public string SshCommand => $"ssh -F '{Home["ssh_config"]}'";

    public override string Url(string name) => $"ssh://127.0.0.1:{_port}{PathOf(name)}";

    public string ScpUrl(string name) => $"{Environment.UserName}@127.0.0.1:{PathOf(name)}";
}
