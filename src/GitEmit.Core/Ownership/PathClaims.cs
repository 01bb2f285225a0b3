namespace GitEmit.Ownership;

/// <summary>All who lay claim to paths in a folder. The <see cref="PathPolicy"/> decides whom to believe.</summary>
internal sealed record PathClaims
{
    /// <summary>The caller's globs.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>The paths of repositories that the caller reads, and that lie in the folder.</summary>
    public IReadOnlyList<string> Sources { get; init; } = [];

    /// <summary>The seals that are known to be the release's own.</summary>
    public IReadOnlyList<PlacedSeal> Seals { get; init; } = [];

    /// <summary>The paths of the release's submodules, whose files no release holds.</summary>
    public IReadOnlyList<string> Submodules { get; init; } = [];

    /// <summary>The record of the last checkout or deploy, which anybody may have written.</summary>
    public ReleaseRecord? Record { get; init; }
}
