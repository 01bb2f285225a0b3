using System.Collections.Concurrent;
using GitEmit.Objects;

namespace GitEmit.Packs;

/// <summary>Turns one object into a pack entry's data: the best delta against its candidate bases, or else the whole object.</summary>
internal sealed class EntryEncoder(ObjectStore source, PackOptions options)
{
    /// <summary>Larger objects are not deflated ahead of the writer, but streamed through it, on all cores.</summary>
    public const long StreamAbove = 16 << 20;

    private readonly ConcurrentStack<DeltaBuffers> _idleBuffers = new();

    public StoredEntry Encode(PackObject item, long size) =>
        TryDelta(item, size) ?? (size > StreamAbove ? new StoredEntry(size, null, Stream(item.Id, options.Threads)) : new StoredEntry(size, null, [.. Stream(item.Id, 1)]));

    /// <summary>The best delta, or the whole object where that turned out smaller. Null if no base is any good.</summary>
    public StoredEntry? TryDelta(PackObject item, long size)
    {
        options.CancellationToken.ThrowIfCancellationRequested();
        if (item.Bases.Count == 0 || !PackObject.FitsDelta(size))
        {
            return null;
        }

        DeltaBuffers buffers = _idleBuffers.TryPop(out DeltaBuffers? idle) ? idle : new DeltaBuffers();
        bool isLarge = size > BaseWindow.Size || item.Bases.Any(id => source.ReadHeader(id).Size > BaseWindow.Size);
        StoredEntry? delta = isLarge ? TryLargeDelta(item, size, buffers) : TryDelta(item, buffers);
        _idleBuffers.Push(buffers);
        return delta;
    }

    private StoredEntry? TryDelta(PackObject item, DeltaBuffers buffers)
    {
        using ObjectContent target = source.Open(item.Id);
        ReadOnlySpan<byte> content = buffers.ReadTarget(target);
        byte[]? best = null;
        ObjectId bestBase = default;
        foreach (ObjectId candidate in item.Bases)
        {
            if (best?.Length < content.Length / 32)
            {
                continue;
            }

            using ObjectContent other = source.Open(candidate);
            if (DeltaEncoder.TryEncode(buffers.ReadSource(other), content, best?.Length - 1 ?? content.Length / 10 * 9, buffers) is { } delta)
            {
                (best, bestBase) = (delta, candidate);
            }
        }

        if (best is null)
        {
            return null;
        }

        // Copy instructions hardly compress, so a long delta can end up larger than the whole object does.
        byte[] deflated = Deflater.Deflate(best, options.Compression);
        if (best.Length > content.Length / 2 && Deflater.Deflate(content, options.Compression) is { } whole && whole.Length <= deflated.Length)
        {
            return new StoredEntry(content.Length, null, [whole]);
        }

        return new StoredEntry(best.Length, bestBase, [deflated]);
    }

    /// <summary>Holds neither version. The delta itself is held, by its readers too, so only one that saves most of the object counts.</summary>
    private StoredEntry? TryLargeDelta(PackObject item, long size, DeltaBuffers buffers)
    {
        foreach (ObjectId candidate in item.Bases.Where(id => PackObject.FitsDelta(source.ReadHeader(id).Size)))
        {
            using ObjectContent other = source.Open(candidate);
            using ByteSource copy = Scratch.Copy(other.Stream, other.Size, source.Name);
            using ObjectContent target = source.Open(item.Id);
            if (DeltaEncoder.TryEncode(copy, target, (int)(size / 2), buffers) is { } delta)
            {
                return new StoredEntry(delta.Length, candidate, [Deflater.Deflate(delta, options.Compression)]);
            }
        }

        return null;
    }

    private IEnumerable<ReadOnlyMemory<byte>> Stream(ObjectId id, int threads)
    {
        using ObjectContent content = source.Open(id);
        foreach (byte[] piece in Deflater.Deflate(content.Stream, content.Size, options.Compression, threads))
        {
            yield return piece;
        }
    }
}
