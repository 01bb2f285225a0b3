using GitEmit.Objects;

namespace GitEmit.Storage;

/// <summary>A repository's refs at one moment.</summary>
public sealed class RefSet
{
    private static readonly Comparer<GitRef> ByName = Comparer<GitRef>.Create(static (left, right) => GitText.Compare(left.Name, right.Name));

    private readonly Dictionary<string, GitRef> _byName = new(StringComparer.Ordinal);
    private readonly List<GitRef> _sorted;

    /// <param name="refs">Everything under <c>refs/</c>.</param>
    /// <param name="headTarget">The branch that <c>HEAD</c> names, which need not exist.</param>
    /// <param name="headId">Where <c>HEAD</c> is, if it is detached or its branch is not known.</param>
    public RefSet(IEnumerable<GitRef> refs, string? headTarget, ObjectId? headId = null)
    {
        foreach (GitRef item in refs)
        {
            _byName[item.Name] = item;
        }

        _sorted = [.. _byName.Values];
        _sorted.Sort(ByName);
        HeadTarget = headTarget;
        Head = headId ?? (headTarget is null ? null : Find(headTarget));
    }

    /// <summary>Everything under <c>refs/</c>, in git's order.</summary>
    public IReadOnlyList<GitRef> All => _sorted;

    /// <summary>The full name of the default branch, or null if <c>HEAD</c> is detached or does not say.</summary>
    public string? HeadTarget { get; }

    /// <summary>Where <c>HEAD</c> is, or null if its branch does not exist yet.</summary>
    public ObjectId? Head { get; }

    /// <summary>Why <c>HEAD</c> could not be read, for whoever turns out to need it.</summary>
    internal string? HeadProblem { get; init; }

    /// <summary>The id of the ref with this full name, or null.</summary>
    public ObjectId? Find(string fullName) => fullName == RefNames.Head ? Head : _byName.TryGetValue(fullName, out GitRef? found) ? found.Id : null;

    /// <summary>The ref that git takes a short name such as <c>main</c> or <c>v1.0</c> to mean, or null. A tag wins over a branch.</summary>
    public GitRef? Resolve(string name)
    {
        if (name.Equals(RefNames.Head, StringComparison.Ordinal) || name == "@")
        {
            return Head is { } head ? new GitRef(RefNames.Head, head) : null;
        }

        string[] candidates = [name, "refs/" + name, RefNames.TagPrefix + name, RefNames.BranchPrefix + name, "refs/remotes/" + name, $"refs/remotes/{name}/HEAD"];
        return candidates.Select(_byName.GetValueOrDefault).FirstOrDefault(found => found is not null);
    }

    /// <summary>An existing ref that keeps this name from being created, since one would be the other's folder.</summary>
    internal GitRef? FindClash(string fullName)
    {
        for (int slash = -1; (slash = fullName.IndexOf('/', slash + 1)) >= 0;)
        {
            if (_byName.TryGetValue(fullName[..slash], out GitRef? parent))
            {
                return parent;
            }
        }

        // Whatever lies in the folder of that name sorts right behind the folder's own name.
        string folder = fullName + "/";
        int found = _sorted.BinarySearch(new GitRef(folder, default), ByName);
        int next = found < 0 ? ~found : found;
        return next < _sorted.Count && _sorted[next].Name.StartsWith(folder, StringComparison.Ordinal) ? _sorted[next] : null;
    }
}
