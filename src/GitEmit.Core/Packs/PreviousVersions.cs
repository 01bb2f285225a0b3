using GitEmit.Objects;

namespace GitEmit.Packs;

/// <summary>Finds each changed file's previous version as its delta base, by path alone, also across a rename or a new fingerprint.</summary>
internal static class PreviousVersions
{
    private const int Neighbours = 8;

    /// <summary>The changes to pair by: those of files and folders, and that of the root itself.</summary>
    public static List<TreeChange> ListChanges(ObjectStore source, ObjectId oldTree, ObjectId newTree) =>
    [
        new TreeChange("", new TreeEntry("", EntryMode.Tree, oldTree), new TreeEntry("", EntryMode.Tree, newTree)),
        .. source.DiffWithFolders(oldTree, newTree),
    ];

    /// <param name="source">Has the new objects, and those of the old ones that can be bases.</param>
    /// <param name="changes">From the previous tree to the new one, folders included.</param>
    /// <param name="objects">What is going into the pack.</param>
    /// <param name="depthOf">How deep in deltas an old object is, or null if it cannot be a base.</param>
    public static void Pair(ObjectStore source, IReadOnlyList<TreeChange> changes, IReadOnlyList<PackObject> objects, Func<ObjectId, int?> depthOf)
    {
        Dictionary<ObjectId, PackObject> wanted = objects.ToDictionary(item => item.Id);
        var gone = new List<Version>();
        var added = new List<Version>();
        foreach ((string path, TreeEntry? old, TreeEntry? now) in changes)
        {
            bool usable = old is { Mode: not EntryMode.Submodule } && !wanted.ContainsKey(old.Id) && depthOf(old.Id) is not null;
            if (now is null && usable && old!.Mode != EntryMode.Tree)
            {
                gone.Add(new Version(path, old.Id, source.ReadHeader(old.Id).Size));
            }
            else if (now is { Mode: not EntryMode.Submodule } && wanted.TryGetValue(now.Id, out PackObject? item) && item.Bases.Count == 0)
            {
                if (usable)
                {
                    item.AddBase(old!.Id, depthOf(old.Id)!.Value);
                }
                else if (old is null && item.Type == ObjectType.Blob)
                {
                    added.Add(new Version(path, now.Id, source.ReadHeader(now.Id).Size));
                }
            }
        }

        // A new fingerprint keeps the start of the path; a move keeps the name; any rename keeps about the size.
        Comparer<Version>[] orders =
        [
            Comparer<Version>.Create(static (left, right) => string.CompareOrdinal(left.Path, right.Path)),
            Comparer<Version>.Create(static (left, right) => string.CompareOrdinal(left.Name, right.Name)),
            Comparer<Version>.Create(static (left, right) => left.Size.CompareTo(right.Size)),
        ];
        Version[][] sorted = Array.ConvertAll(orders, order => gone.Order(order).ToArray());
        foreach (Version file in added)
        {
            IEnumerable<Version> near = orders.SelectMany((order, i) => Around(sorted[i], Array.BinarySearch(sorted[i], file, order))).Distinct();
            foreach (Version candidate in near.OrderByDescending(file.Likeness).Take(2))
            {
                wanted[file.Id].AddBase(candidate.Id, depthOf(candidate.Id)!.Value);
            }
        }
    }

    private static Version[] Around(Version[] sorted, int found)
    {
        int middle = found < 0 ? ~found : found;
        return sorted[Math.Max(0, middle - Neighbours)..Math.Min(sorted.Length, middle + Neighbours)];
    }

    private sealed record Version(string Path, ObjectId Id, long Size)
    {
        public string Name { get; } = Path[(Path.LastIndexOf('/') + 1)..];

        public double Likeness(Version other)
        {
            double name = (double)Name.AsSpan().CommonPrefixLength(other.Name) / Math.Max(Name.Length, other.Name.Length);
            double size = (Math.Min(Size, other.Size) + 1.0) / (Math.Max(Size, other.Size) + 1.0);
            bool sameFolder = Path.AsSpan(..^Name.Length).SequenceEqual(other.Path.AsSpan(..^other.Name.Length));
            bool sameExtension = System.IO.Path.GetExtension(Name.AsSpan()).SequenceEqual(System.IO.Path.GetExtension(other.Name.AsSpan()));
            return (2 * name) + size + (sameFolder ? 0.25 : 0) + (sameExtension ? 1 : 0);
        }
    }
}
