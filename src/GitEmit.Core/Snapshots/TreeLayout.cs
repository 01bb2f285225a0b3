namespace GitEmit.Snapshots;

/// <summary>How a snapshot goes into a branch. By default it replaces the branch's whole tree.</summary>
public sealed record TreeLayout
{
    /// <summary>Replace only this folder of the branch.</summary>
    public string? Prefix { get; init; }

    /// <summary>Globs of paths in the branch that stay, such as <c>CNAME</c>, unless the snapshot has that path itself.</summary>
    public IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>
    /// Add <c>.nojekyll</c>, and a <c>.gitattributes</c> that stops line-ending conversion, beside the snapshot's files unless it has its own.
    /// With a <see cref="Prefix"/>, the branch's root gets a <c>.nojekyll</c> too.
    /// </summary>
    public bool Pages { get; init; }

    /// <summary>Keep a <c>CNAME</c> that lies directly in the prefix, as a push does, since a Pages host commits it there.</summary>
    internal bool KeepCname { get; init; }

    internal bool IsWholeBranch => !Pages && !NeedsBaseTree;

    /// <summary>Whether the result depends on what the branch holds now. It throws for a prefix that leaves the tree.</summary>
    internal bool NeedsBaseTree => Keep.Count > 0 || Folder.Length > 0;

    /// <summary>The prefix as a path in a tree; empty for the root.</summary>
    internal string Folder => TreePaths.NormalizeFolder(Prefix);
}
