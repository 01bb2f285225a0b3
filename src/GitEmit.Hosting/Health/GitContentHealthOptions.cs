namespace GitEmit.AspNetCore;

/// <summary>How <c>AddGitDeployment</c> and <c>AddGitContent</c> watch the deployed files.</summary>
public sealed class GitContentHealthOptions
{
    /// <summary>The pause between two checks, each of which hashes every file: 1 minute. With <see cref="Timeout.InfiniteTimeSpan"/>, only the start is checked.</summary>
    public TimeSpan Interval { get; set; } = TimeSpan.FromMinutes(1);

    /// <summary>The folder to check. By default, the app's own folders.</summary>
    public string? Folder { get; set; }

    /// <summary>Check before the app listens, and on a mismatch stop it with a <see cref="GitEmitException"/> that names the files.</summary>
    public bool RefuseToStart { get; set; }
}
