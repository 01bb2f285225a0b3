using GitEmit.Objects;

namespace GitEmit.Deploy.Setup;

/// <summary>The users, units and folders of one app. They all take their name from the root's, so that two apps can share a machine.</summary>
/// <param name="App">The app's user and group. It has only small letters, digits and dashes, so it needs no quoting anywhere.</param>
internal sealed record ServiceNames(string App)
{
    /// <summary>A user's name has at most 32 characters, and the other user's is longer.</summary>
    private const int LongestName = 25;

    public string Deployer => App + "-deploy";

    public string Service => App + ".service";

    public string Socket => App + ".socket";

    public string SandboxSocket => App + "-sandbox.socket";

    public string SandboxService => App + "-sandbox@.service";

    public string Follower => Deployer + ".service";

    public string SandboxPath => $"/run/gitemit/{App}.sock";

    public string SecretsFolder => $"/etc/gitemit/{App}";

    public string AppVariables => SecretsFolder + "/app.env";

    public string DeployVariables => SecretsFolder + "/deploy.env";

    public string Sudoers => $"/etc/sudoers.d/gitemit-{App}";

    /// <summary>As <c>StateDirectory=</c> takes it.</summary>
    public static string StateOf(string user) => "gitemit/" + user;

    public static string HomeOf(string user) => "/var/lib/" + StateOf(user);

    public static string PathOf(string unit) => "/etc/systemd/system/" + unit;

    /// <exception cref="GitEmitException">No user can be named after that folder.</exception>
    public static ServiceNames Of(string root) => TryOf(root) ?? throw new GitEmitException(
        ErrorCode.InvalidValue,
        $"The app's user and units are named after the root's folder, and '{GitText.Printable(Path.GetFileName(root))}' makes no such name. "
        + $"Give one that starts with a letter and has at most {LongestName} characters, such as /srv/shop.");

    /// <summary>Null if no user can be named after that folder.</summary>
    public static ServiceNames? TryOf(string root)
    {
        string folder = Path.GetFileName(root);
        string name = string.Concat(folder.Select(letter => char.IsAsciiLetterOrDigit(letter) ? char.ToLowerInvariant(letter) : '-')).Trim('-');
        return name.Length is 0 or > LongestName || !char.IsAsciiLetter(name[0]) ? null : new ServiceNames(name);
    }
}
