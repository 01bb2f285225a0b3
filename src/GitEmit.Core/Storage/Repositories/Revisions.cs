using System.Globalization;
using GitEmit.Objects;

namespace GitEmit.Storage;

/// <summary>
/// Finds objects by the names that git knows: a branch, a tag, <c>HEAD</c>, a full or short id, each followed by any
/// <c>~N</c>, <c>^N</c>, <c>^{}</c>, <c>^{commit}</c> or <c>^{tree}</c>. Null means <c>HEAD</c>.
/// </summary>
public static class Revisions
{
    private const int ShortestId = 4;

    /// <summary>The commit that a revision names, through any annotated tags.</summary>
    /// <exception cref="GitEmitException">It names nothing, several things, or no commit.</exception>
    public static async ValueTask<Commit> ResolveCommitAsync(this IRepositorySource source, string? revision = null, CancellationToken cancellationToken = default)
    {
        GitObject found = await source.PeelAsync(await source.ResolveAsync(revision, cancellationToken).ConfigureAwait(false), cancellationToken).ConfigureAwait(false);
        return AsCommit(source, revision, found);
    }

    /// <summary>The tree of the commit that a revision names, or the tree itself.</summary>
    /// <exception cref="GitEmitException">It names nothing, several things, or a blob.</exception>
    public static async ValueTask<ObjectId> ResolveTreeAsync(this IRepositorySource source, string? revision = null, CancellationToken cancellationToken = default) =>
        (await source.ResolveRootAsync(revision, cancellationToken).ConfigureAwait(false)).Tree;

    /// <summary>The object that a revision names; for an annotated tag, the tag itself. <c>REV:PATH</c> names a file or folder.</summary>
    /// <exception cref="GitEmitException">It names nothing, or several things.</exception>
    public static async ValueTask<ObjectId> ResolveAsync(this IRepositorySource source, string? revision = null, CancellationToken cancellationToken = default)
    {
        revision = revision?.TrimStart() ?? "";
        if (revision.Contains(':', StringComparison.Ordinal))
        {
            return (await source.ResolveEntryAsync(revision, cancellationToken).ConfigureAwait(false)).Id;
        }

        return await source.ResolveAsync(revision.TrimEnd(), revision.TrimEnd(), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Resolves a revision without a path, and names it in errors as the user <paramref name="typed"/> it.</summary>
    internal static async ValueTask<ObjectId> ResolveAsync(this IRepositorySource source, string revision, string typed, CancellationToken cancellationToken)
    {
        int end = revision.IndexOfAny(['~', '^']) is >= 0 and int first ? first : revision.Length;
        ObjectId id = await ResolveNameAsync(source, end == 0 ? RefNames.Head : revision[..end], cancellationToken).ConfigureAwait(false);
        while (end < revision.Length)
        {
            int start = end;
            end = revision.IndexOfAny(['~', '^'], start + 1) is >= 0 and int next ? next : revision.Length;
            id = await StepAsync(source, typed, id, revision[start..end], cancellationToken).ConfigureAwait(false);
        }

        return id;
    }

    /// <summary>The tree that a revision names, and its commit if it has one.</summary>
    internal static async ValueTask<(ObjectId Tree, ObjectId? Commit)> ResolveRootAsync(this IRepositorySource source, string? revision, CancellationToken cancellationToken)
    {
        GitObject found = await source.PeelAsync(await source.ResolveAsync(revision, cancellationToken).ConfigureAwait(false), cancellationToken).ConfigureAwait(false);
        return found.Type == ObjectType.Tree ? (found.Id, null) : (AsCommit(source, revision, found).TreeId, found.Id);
    }

    /// <summary>The entry that <c>REV:PATH</c> names; without a path, the root tree.</summary>
    internal static async ValueTask<TreeEntry> ResolveEntryAsync(this IRepositorySource source, string? revisionAndPath, CancellationToken cancellationToken)
    {
        string[] parts = (revisionAndPath ?? "").Split(':', 2);
        string path = parts.Length > 1 ? parts[1] : "";
        ObjectId tree = await source.ResolveTreeAsync(parts[0], cancellationToken).ConfigureAwait(false);
        string tidied = string.Join('/', path.Trim().Split('/', '\\').Where(name => name != "."));
        return await source.Objects.FindAsync(tree, path, cancellationToken).ConfigureAwait(false)
            ?? await source.Objects.FindAsync(tree, tidied, cancellationToken).ConfigureAwait(false)
            ?? throw Unknown(source, revisionAndPath, $"there is no '{path}' in that tree (letter case counts)");
    }

    private static async ValueTask<ObjectId> StepAsync(IRepositorySource source, string revision, ObjectId id, string step, CancellationToken cancellationToken)
    {
        GitObject current = await source.PeelAsync(id, cancellationToken).ConfigureAwait(false);
        if (step is "^{}" or "^{commit}" or "^{tree}")
        {
            return step == "^{}" || (step == "^{tree}" && current.Type == ObjectType.Tree) ? current.Id
                : step == "^{tree}" ? AsCommit(source, revision, current).TreeId
                : AsCommit(source, revision, current).Id;
        }

        int count = 1;
        if (step.Length > 1 && !int.TryParse(step.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out count))
        {
            throw Unknown(source, revision, $"'{step}' is not a step such as ~2 or ^2");
        }

        Commit commit = AsCommit(source, revision, current);
        (int generations, int parent) = step[0] == '~' ? (count, 1) : (Math.Min(count, 1), count);
        if (generations > 2)
        {
            await source.Objects.PrefetchAsync([commit.Id], PrefetchScope.History, cancellationToken).ConfigureAwait(false);
        }

        IReadOnlySet<ObjectId> shallow = source.ShallowCommits;
        for (int i = 0; i < generations; i++)
        {
            commit = commit.Parents.Count >= parent && !shallow.Contains(commit.Id)
                ? await source.Objects.ReadCommitAsync(commit.Parents[parent - 1], cancellationToken).ConfigureAwait(false)
                : throw Unknown(source, revision, $"commit {commit.Id} has no such parent here");
        }

        return commit.Id;
    }

    private static async ValueTask<ObjectId> ResolveNameAsync(IRepositorySource source, string name, CancellationToken cancellationToken)
    {
        if (ObjectId.TryParse(name, out ObjectId id) && id.Format == source.Objects.Format)
        {
            return id;
        }

        RefSet refs = await source.GetRefsAsync(cancellationToken).ConfigureAwait(false);
        if ((refs.Resolve(name) ?? (name.Equals(RefNames.Head, StringComparison.OrdinalIgnoreCase) ? refs.Resolve(RefNames.Head) : null)) is { } found)
        {
            return found.Id;
        }

        if (name.Equals(RefNames.Head, StringComparison.OrdinalIgnoreCase) && refs.HeadProblem is { } problem)
        {
            throw Unknown(source, name, problem);
        }

        IReadOnlyList<ObjectId> matches = name.Length >= ShortestId && name.All(char.IsAsciiHexDigit)
            ? await source.FindByPrefixAsync(name.ToLowerInvariant(), cancellationToken).ConfigureAwait(false)
            : [];
        return matches.Count == 1 ? matches[0] : throw Unknown(source, name, matches.Count > 1 ? $"{matches.Count} ids start like that, so give more digits"
            : refs.All.Count == 0 ? "the repository is empty"
            : $"it is no branch, tag or id there; it has {string.Join(", ", refs.All.Take(8).Select(item => RefNames.Shorten(item.Name)))}{(refs.All.Count > 8 ? " and more" : "")}");
    }

    private static async ValueTask<GitObject> PeelAsync(this IRepositorySource source, ObjectId id, CancellationToken cancellationToken)
    {
        GitObject found = await source.Objects.ReadAsync(id, cancellationToken).ConfigureAwait(false);
        while (found.Type == ObjectType.Tag)
        {
            found = await source.Objects.ReadAsync(Tag.Parse(found).Target, cancellationToken).ConfigureAwait(false);
        }

        return found;
    }

    private static Commit AsCommit(IRepositorySource source, string? revision, GitObject found) =>
        found.Type == ObjectType.Commit ? Commit.Parse(found) : throw Unknown(source, revision, $"it is a {ObjectHeader.NameOf(found.Type)}, not a commit");

    private static GitEmitException Unknown(IRepositorySource source, string? revision, string reason) =>
        new(ErrorCode.UnknownRevision, $"Cannot use '{GitText.Printable(revision ?? RefNames.Head)}' in '{source.Name}': {reason}. Name another revision or path.");
}
