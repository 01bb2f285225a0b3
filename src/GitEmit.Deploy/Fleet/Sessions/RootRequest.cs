using GitEmit.Storage;

namespace GitEmit.Deploy.Fleet.Sessions;

/// <summary>What a command asks of each of its roots.</summary>
/// <param name="Options">What the command line says. Each root adds its own settings.</param>
internal sealed record RootRequest(DeployOptions Options)
{
    /// <summary>Whether the root may be new.</summary>
    public bool IsDeploy { get; init; }

    /// <summary>A path or an address; null for each root's own.</summary>
    public string? Source { get; init; }

    /// <summary>Set if <see cref="Source"/> is on the machine that gives the command. It stays the caller's.</summary>
    public LocalRepository? Repository { get; init; }

    /// <summary>The text of <see cref="DeployOptions.Signers"/>, for another machine.</summary>
    public string? SignersText { get; init; }

    /// <summary>The release to roll back to.</summary>
    public string? To { get; init; }

    /// <summary>The options alone, since the source may hold a token.</summary>
    public override string ToString() => Options.ToString();
}
