using GitEmit.Objects;
using GitEmit.Packs;

namespace GitEmit.Snapshots;

/// <summary>
/// A snapshot's objects before they are stored anywhere: blobs in their files, the rest in memory.
/// What it does not have itself it reads from the store underneath, if there is one.
/// </summary>
internal sealed class SnapshotStore(ObjectFormat format, Dictionary<ObjectId, SourceFile> blobs, IEnumerable<GitObject> trees, ObjectStore? underneath)
    : ObjectStore(format, underneath?.Name ?? "the snapshot"), IStoredEntrySource
{
    private readonly Dictionary<ObjectId, GitObject> _objects = Index(trees);

    /// <summary>Whether its own objects may be copied, deflated, from underneath. They must not if those were compressed another way.</summary>
    public bool ReuseUnderneath { get; set; } = true;

    /// <summary>Adds a tree, commit or tag. Not while others are reading.</summary>
    public ObjectId Add(GitObject item)
    {
        _objects[item.Id] = item;
        return item.Id;
    }

    public ObjectId AddBlob(byte[] content) => Add(new GitObject(Format, ObjectType.Blob, content));

    /// <summary>Whether the object is here, and not only underneath.</summary>
    public bool Owns(ObjectId id) => blobs.ContainsKey(id) || _objects.ContainsKey(id);

    public int DeflatedAheadCount(List<PackObject> objects) => objects.Count(item => blobs.TryGetValue(item.Id, out SourceFile? file) && file.Deflated is not null);

    public override bool Contains(ObjectId id) => Owns(id) || underneath?.Contains(id) == true;

    public override ObjectContent? TryOpen(ObjectId id) =>
        blobs.TryGetValue(id, out SourceFile? file) ? file.OpenBlob() : _objects.TryGetValue(id, out GitObject? item) ? item.Open() : underneath?.TryOpen(id);

    public override IEnumerable<ObjectId> ListIds() => blobs.Keys.Concat(_objects.Keys).Concat(underneath?.ListIds() ?? []);

    public StoredEntry? FindStored(ObjectId id) => blobs.TryGetValue(id, out SourceFile? file) && file.Deflated is { } deflated
        ? new StoredEntry(file.Size, null, deflated)
        : ReuseUnderneath || !Owns(id) ? (underneath as IStoredEntrySource)?.FindStored(id) : null;

    internal override ObjectHeader ReadHeader(ObjectId id) =>
        blobs.TryGetValue(id, out SourceFile? file) ? new ObjectHeader(ObjectType.Blob, file.Size) : Owns(id) || underneath is null ? base.ReadHeader(id) : underneath.ReadHeader(id);

    private static Dictionary<ObjectId, GitObject> Index(IEnumerable<GitObject> objects)
    {
        var byId = new Dictionary<ObjectId, GitObject>();
        foreach (GitObject item in objects)
        {
            byId[item.Id] = item;
        }

        return byId;
    }
}
