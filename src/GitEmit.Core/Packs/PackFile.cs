using GitEmit.Objects;

namespace GitEmit.Packs;

/// <summary>The objects of one pack, found through its index. It owns the pack's bytes.</summary>
internal sealed class PackFile : ObjectStore, IStoredEntrySource, IDisposable
{
    private readonly PackEntryReader _reader;

    /// <exception cref="GitEmitException">The pack and the index do not belong together.</exception>
    public PackFile(ByteSource bytes, PackIndex index, DeltaBaseCache cache, ObjectStore? thinBases = null)
        : base(index.Format, bytes.Name)
    {
        Bytes = bytes;
        Index = index;
        _reader = new PackEntryReader(bytes, Format, index.FindOffset, thinBases, cache);
        if (PackHeader.ReadCount(bytes, Format) != index.Count || PackHeader.ReadChecksum(bytes, Format) != index.PackChecksum)
        {
            throw bytes.Damaged("it does not match its index, so it may be cut short");
        }
    }

    public ByteSource Bytes { get; }

    public PackIndex Index { get; }

    /// <summary>Where the last entry ends.</summary>
    public long DataEnd => Bytes.Length - Format.ByteLength();

    /// <summary>Opens a pack that has no index, checking all of it. The result owns the bytes; on failure they are closed.</summary>
    public static PackFile OpenUnindexed(ByteSource bytes, ObjectFormat format, ObjectStore? thinBases = null, CancellationToken cancellationToken = default)
    {
        try
        {
            return new ForeignPacks(format).Index(bytes, thinBases, null, cancellationToken).Pack;
        }
        catch
        {
            bytes.Dispose();
            throw;
        }
    }

    public override bool Contains(ObjectId id) => Index.Find(id) >= 0;

    public override IEnumerable<ObjectId> ListIds() => Enumerable.Range(0, Index.Count).Select(Index.IdAt);

    public override ObjectContent? TryOpen(ObjectId id)
    {
        if (Index.FindOffset(id) is not { } offset)
        {
            return null;
        }

        try
        {
            PackEntryReader.Entry entry = _reader.ReadEntry(offset);
            if (!entry.Header.IsDelta)
            {
                return new ObjectContent(id, entry.Header.Type, entry.Header.Size, _reader.OpenData(entry), Name);
            }

            if (_reader.TryStream(entry) is ({ } type, { } content))
            {
                return new ObjectContent(id, type, content.Length, content, Name);
            }

            DeltaBaseCache.Item resolved = _reader.Resolve(offset);
            return GitObject.Checked(id, resolved.Type, resolved.Content, Name).Open();
        }
        catch (InvalidDataException exception)
        {
            throw Damaged(id, exception);
        }
    }

    public StoredEntry? FindStored(ObjectId id) =>
        !Index.HasCrcs || !Contains(id) ? null : WithEntry(id, entry => new StoredEntry(entry.Header.Size, BaseOf(entry), ReadCheckedData(id, entry)));

    /// <summary>The object that this one is stored as a delta against, or null.</summary>
    public ObjectId? BaseOf(ObjectId id) => WithEntry(id, BaseOf);

    /// <summary>The bytes of the object's own entry.</summary>
    public long LengthOf(ObjectId id) => WithEntry(id, entry => (Index.NextOffset(entry.Offset) ?? DataEnd) - entry.Offset);

    /// <summary>About how many bytes the object takes when stored whole: those of the entry that its chain of deltas starts from.</summary>
    public long WholeLengthOf(ObjectId id) => WithEntry(id, entry =>
    {
        long start = _reader.FindChainStart(entry).Entry.Offset;
        return (Index.NextOffset(start) ?? DataEnd) - start;
    });

    /// <summary>Hashes the whole pack.</summary>
    public bool IsIntact() => PackHeader.ComputeChecksum(Bytes, DataEnd, Format) == Index.PackChecksum;

    public void Dispose() => Bytes.Dispose();

    internal override ObjectHeader ReadHeader(ObjectId id) => WithEntry(id, entry =>
    {
        if (!entry.Header.IsDelta)
        {
            return new ObjectHeader(entry.Header.Type, entry.Header.Size);
        }

        return new ObjectHeader(_reader.ReadChain(entry).Type, _reader.ReadResultSize(entry));
    });

    private ObjectId? BaseOf(PackEntryReader.Entry entry) => entry.Header.Kind switch
    {
        PackEntryHeader.RefDelta => entry.Header.BaseId,
        PackEntryHeader.OfsDelta => Index.IdAtOffset(entry.Offset - entry.Header.BaseDistance) ?? throw new InvalidDataException("a delta's base is no entry"),
        _ => null,
    };

    private IEnumerable<ReadOnlyMemory<byte>> ReadCheckedData(ObjectId id, PackEntryReader.Entry entry)
    {
        long position = entry.Offset, end = Index.NextOffset(entry.Offset) ?? DataEnd;
        uint crc = 0;
        foreach (ReadOnlyMemory<byte> piece in Bytes.ReadRange(position, end))
        {
            crc = Crc32.Append(crc, piece.Span);
            int header = (int)Math.Clamp(entry.DataOffset - position, 0, piece.Length);
            position += piece.Length;
            if (position == end && crc != Index.CrcAt(Index.Find(id)))
            {
                throw Bytes.Damaged($"the entry of object {id} has the wrong CRC");
            }

            yield return piece[header..];
        }
    }

    private T WithEntry<T>(ObjectId id, Func<PackEntryReader.Entry, T> read)
    {
        try
        {
            return read(_reader.ReadEntry(Index.FindOffset(id) ?? throw Missing(id)));
        }
        catch (InvalidDataException exception)
        {
            throw Damaged(id, exception);
        }
    }

    private GitEmitException Damaged(ObjectId id, InvalidDataException exception) => GitEmitException.Damaged($"Object {id} in {Name}", exception.Message, exception);
}
