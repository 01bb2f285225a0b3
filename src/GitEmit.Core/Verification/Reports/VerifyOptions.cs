using GitEmit.Objects;
using GitEmit.Snapshots;

namespace GitEmit.Verification;

/// <summary>How to verify a deployment.</summary>
public sealed record VerifyOptions
{
    /// <summary>The branch, tag, id or other revision to compare with; by default <c>HEAD</c>. <c>REV:PATH</c> names one folder of it.</summary>
    public string? Revision { get; init; }

    /// <summary>Globs of paths that do not count, such as <c>logs/</c>.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>Whether executable bits count. A release that was made without them has to be verified without them.</summary>
    public FileModes Modes { get; init; }

    /// <summary>The release has to be signed by one of these. Then only the signed seal and <see cref="Exclude"/> can have a path passed over, also in <c>.git</c>.</summary>
    public ITrustedSigners? Signers { get; init; }

    /// <summary>The release has to be this app's: by its commit or, for a folder that no checkout or deploy made, by its seal.</summary>
    public string? App { get; init; }

    /// <summary>Told how far the work has come.</summary>
    public IProgress<GitProgress>? Progress { get; init; }
}
