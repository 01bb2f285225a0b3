namespace GitEmit.Verification;

/// <summary>
/// Which release an app is: what <c>GitContent.Release</c> gives. What is unknown is null.
/// It tells what was deployed, and <see cref="ContentManifest.VerifyDeployment(CancellationToken)"/> whether that is still intact.
/// </summary>
public sealed record AppRelease
{
    /// <summary>The app's name: <c>GitEmitApp</c>, or the assembly's.</summary>
    public required string App { get; init; }

    /// <summary>The app's version, such as <c>1.2.0</c>.</summary>
    public string? Version { get; init; }

    /// <summary>The commit of the sources that the app was built from.</summary>
    public string? SourceCommit { get; init; }

    /// <summary>The tree of the whole publish folder, from its seal.</summary>
    public string? TreeId { get; init; }

    /// <summary>The release's commit, if a deploy or a checkout put the app here.</summary>
    public string? CommitId { get; init; }
}
