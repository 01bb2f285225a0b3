using GitEmit.Objects;

namespace GitEmit.Packs;

/// <summary>An object that is to go into a pack.</summary>
internal sealed class PackObject(ObjectId id, ObjectType type)
{
    /// <summary>Git's default. Longer chains save little and make reading slow.</summary>
    public const int MaxDepth = 50;

    private List<ObjectId>? _bases;

    public ObjectId Id => id;

    public ObjectType Type => type;

    /// <summary>Objects worth trying as its delta base, best first. Each is earlier in the pack, or the receiver has it.</summary>
    public IReadOnlyList<ObjectId> Bases => _bases ?? (IReadOnlyList<ObjectId>)[];

    /// <summary>The longest chain of deltas that it may end up at the end of.</summary>
    public int Depth { get; private set; }

    /// <summary>Its entry, if that is at hand already. A delta's base is earlier in the pack.</summary>
    public StoredEntry? Encoded { get; set; }

    /// <summary>Git and older readers hold a delta's result and its base in memory, so very large objects are always stored whole.</summary>
    public static bool FitsDelta(long size) => size <= Math.Min(256 << 20, GitLimits.Current.MaxBufferSize);

    /// <summary>Has it stored whole after all.</summary>
    public void DropBases() => (_bases, Depth, Encoded) = (null, 0, null);

    public void KeepBases(Predicate<ObjectId> isUsable) => _bases?.RemoveAll(candidate => !isUsable(candidate));

    public void AddBase(ObjectId candidate, int candidateDepth)
    {
        if (candidateDepth < MaxDepth && candidate != id && !Bases.Contains(candidate))
        {
            (_bases ??= []).Add(candidate);
            Depth = Math.Max(Depth, candidateDepth + 1);
        }
    }
}
