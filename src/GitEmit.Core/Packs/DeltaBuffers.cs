using System.Buffers;
using GitEmit.Objects;

namespace GitEmit.Packs;

/// <summary>The memory for making one delta at a time. It is used again for the next, since fresh pages cost as much as the search itself.</summary>
internal sealed class DeltaBuffers
{
    private byte[] _target = [];
    private byte[] _source = [];
    private int[] _index = [];

    public ArrayBufferWriter<byte> Output { get; } = new();

    public BaseWindow Window { get; } = new();

    public ReadOnlySpan<byte> ReadSegment(ObjectContent content, int length)
    {
        Span<byte> bytes = Take(ref _target, length);
        content.Stream.ReadExactly(bytes);
        return bytes;
    }

    public ReadOnlySpan<byte> ReadTarget(ObjectContent content) => Read(content, ref _target);

    public ReadOnlySpan<byte> ReadSource(ObjectContent content) => Read(content, ref _source);

    public Span<int> Index(int length) => Take(ref _index, length);

    private static ReadOnlySpan<byte> Read(ObjectContent content, ref byte[] buffer)
    {
        if (content.IsInMemory)
        {
            return content.ReadAll().Content.Span;
        }

        Span<byte> bytes = Take(ref buffer, (int)content.Size);
        content.Stream.ReadExactly(bytes);
        return bytes;
    }

    private static Span<T> Take<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            buffer = GC.AllocateUninitializedArray<T>(length + (length / 8));
        }

        return buffer.AsSpan(0, length);
    }
}
