using GitEmit.Objects;

namespace GitEmit.Remote;

/// <summary>What a push did, or in a dry run would do.</summary>
public sealed class PushResult
{
    internal PushResult(Commit commit) => Commit = commit;

    /// <summary>The commit that has the files: where the branch is now, or an earlier release of the branch that has the same tag.</summary>
    public Commit Commit { get; }

    /// <summary>That commit's id.</summary>
    public ObjectId CommitId => Commit.Id;

    /// <summary>That commit's tree.</summary>
    public ObjectId TreeId => Commit.TreeId;

    /// <summary>False if the branch had this tree already.</summary>
    public bool IsNewCommit { get; internal init; }

    /// <summary>The refs that were created or moved: the branch, the tag, both or none.</summary>
    public IReadOnlyList<RefChange> Refs { get; internal init; } = [];

    /// <summary>The files in which the branch differs from before.</summary>
    public IReadOnlyList<TreeChange> Changes { get; internal init; } = [];

    /// <summary>What was left out, names that Windows or macOS could not check out, an outdated seal, likely secrets, and a tag that was released earlier.</summary>
    public IReadOnlyList<GitEmitDiagnostic> Warnings { get; internal init; } = [];

    /// <summary>What the remote and its hooks printed.</summary>
    public IReadOnlyList<string> RemoteMessages { get; internal init; } = [];

    /// <summary>How many objects the remote lacked.</summary>
    public int ObjectCount { get; internal init; }

    /// <summary>The size of the pack that carried them; 0 in a dry run.</summary>
    public long PackSize { get; internal init; }
}
