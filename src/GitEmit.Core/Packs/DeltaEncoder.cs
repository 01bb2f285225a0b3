using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using GitEmit.Objects;

namespace GitEmit.Packs;

/// <summary>Writes deltas. It indexes the base in blocks, looks every position of the target up, and grows each hit both ways.</summary>
internal ref struct DeltaEncoder
{
    private const int BlockSize = WindowHash.Length;
    private const int MaxInsert = 127;
    private const int MaxCopy = 0x10000;
    private const int GoodEnough = 4096;
    private const int MaxProbes = 16;

    /// <summary>A shorter run takes less room as deflated text than as a copy instruction.</summary>
    private const int MinMatch = 20;

    /// <summary>Where the last copy would go on, a short run pays too: in a binary, a shifted address breaks the match every few bytes.</summary>
    private const int MinContinuation = 8;

    private readonly ReadOnlySpan<byte> _source;
    private readonly long _sourceStart;
    private readonly ReadOnlySpan<byte> _target;
    private readonly Span<int> _buckets;
    private readonly Span<int> _chain;
    private readonly int _shift;
    private readonly ArrayBufferWriter<byte> _output;
    private bool _isIndexed;

    private DeltaEncoder(ReadOnlySpan<byte> source, long sourceStart, ReadOnlySpan<byte> target, DeltaBuffers buffers)
    {
        int blocks = source.Length / BlockSize;
        int bucketCount = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(blocks, 2));
        Span<int> index = buffers.Index(bucketCount + blocks + 1);
        _source = source;
        _sourceStart = sourceStart;
        _target = target;
        _buckets = index[..bucketCount];
        _chain = index[bucketCount..];
        _output = buffers.Output;
        _shift = 64 - BitOperations.Log2((uint)bucketCount);
    }

    /// <summary>A delta that turns the source into the target, or null if it would be longer than the limit.</summary>
    public static byte[]? TryEncode(ReadOnlySpan<byte> source, ReadOnlySpan<byte> target, int limit, DeltaBuffers? buffers = null)
    {
        if (source.Length < BlockSize || target.Length < BlockSize)
        {
            return null;
        }

        buffers ??= new DeltaBuffers();
        WriteHeader(buffers.Output, source.Length, target.Length);
        long expected = 0;
        return new DeltaEncoder(source, 0, target, buffers).TryEncode(limit, ref expected) ? buffers.Output.WrittenSpan.ToArray() : null;
    }

    /// <summary>The same for versions that are too large to hold, a segment at a time.</summary>
    public static byte[]? TryEncode(ByteSource source, ObjectContent target, int limit, DeltaBuffers buffers)
    {
        WriteHeader(buffers.Output, source.Length, target.Size);
        BaseWindow window = buffers.Window;
        window.Open(source);
        long expected = 0;
        bool isIndexed = false;
        for (long left = target.Size; left > 0; left -= BaseWindow.SegmentSize)
        {
            ReadOnlySpan<byte> segment = buffers.ReadSegment(target, (int)Math.Min(left, BaseWindow.SegmentSize));
            isIndexed &= !window.SlideTo(segment, expected);
            var encoder = new DeltaEncoder(window.Bytes, window.Start, segment, buffers) { _isIndexed = isIndexed };
            if (!encoder.TryEncode(limit, ref expected))
            {
                return null;
            }

            isIndexed = encoder._isIndexed;
        }

        return buffers.Output.WrittenSpan.ToArray();
    }

    private static void WriteHeader(ArrayBufferWriter<byte> output, long sourceSize, long targetSize)
    {
        output.ResetWrittenCount();
        WriteSize(output, sourceSize);
        WriteSize(output, targetSize);
    }

    private static void WriteSize(ArrayBufferWriter<byte> output, long size)
    {
        for (; size >= 0x80; size >>= 7)
        {
            output.Write([(byte)(size | 0x80)]);
        }

        output.Write([(byte)size]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int Bucket(ReadOnlySpan<byte> bytes, int position) => (int)(WindowHash.Of(bytes.Slice(position, BlockSize)) >> _shift);

    /// <summary>Blocks are numbered from 1, and go in backwards so that the earliest of equal blocks, which can match furthest, is tried first.</summary>
    [MethodImpl(HotLoop.Options)]
    private void IndexSource()
    {
        _isIndexed = true;
        _buckets.Clear();
        for (int block = _source.Length / BlockSize; block > 0; block--)
        {
            ref int head = ref _buckets[Bucket(_source, (block - 1) * BlockSize)];
            _chain[block] = head;
            head = block;
        }
    }

    /// <param name="limit">The most bytes that the whole delta may have.</param>
    /// <param name="expected">Where in the base the target starts if nothing has moved, and afterwards the same for what follows it.</param>
    [MethodImpl(HotLoop.Options)]
    private bool TryEncode(int limit, ref long expected)
    {
        int written = 0;
        int drift = (int)(expected - _sourceStart);
        for (int position = 0; position <= _target.Length - BlockSize;)
        {
            (int from, int back, int length) = LongestMatch(position, position - written, position + drift);
            if (length == 0)
            {
                // Hurry through what does not match. An odd step still meets every alignment of the base's blocks.
                position += Math.Min((position - written) >> 9, 30) | 1;
                if (_output.WrittenCount + (position - written) > limit)
                {
                    return false;
                }

                continue;
            }

            WriteInsert(_target[written..(position - back)]);
            WriteCopy(_sourceStart + from - back, length);
            drift = from - position;
            written = position += length - back;
        }

        WriteInsert(_target[written..]);
        expected = _sourceStart + drift + _target.Length;
        return _output.WrittenCount <= limit;
    }

    /// <summary>The longest match that is worth a copy, or none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int From, int Back, int Length) LongestMatch(int position, int room, int expected)
    {
        // After a small edit the base usually goes on where it left off.
        bool canGoOn = expected >= 0 && expected <= _source.Length - MinContinuation;
        (int From, int Back, int Length) best = canGoOn ? Match(expected, position, room) : default;
        if (best.Length >= GoodEnough)
        {
            return best;
        }

        if (!_isIndexed)
        {
            IndexSource();
        }

        int block = _buckets[Bucket(_target, position)];
        for (int probe = 0; block != 0 && probe < MaxProbes && best.Length < GoodEnough; probe++, block = _chain[block])
        {
            (int From, int Back, int Length) match = Match((block - 1) * BlockSize, position, room);
            best = match.Length > best.Length && match.Length >= MinMatch ? match : best;
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly (int From, int Back, int Length) Match(int from, int position, int room)
    {
        if (BinaryPrimitives.ReadUInt64LittleEndian(_source[from..]) != BinaryPrimitives.ReadUInt64LittleEndian(_target[position..]))
        {
            return default;
        }

        int back = 0;
        while (back < Math.Min(room, from) && _source[from - back - 1] == _target[position - back - 1])
        {
            back++;
        }

        return (from, back, back + _source[from..].CommonPrefixLength(_target[position..]));
    }

    private readonly void WriteInsert(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int count = Math.Min(bytes.Length, MaxInsert);
            Span<byte> instruction = _output.GetSpan(count + 1);
            instruction[0] = (byte)count;
            bytes[..count].CopyTo(instruction[1..]);
            _output.Advance(count + 1);
            bytes = bytes[count..];
        }
    }

    // The format allows 16 MB a copy, but git writes at most 64 KB, so that is all that other readers are known to accept.
    private readonly void WriteCopy(long offset, int length)
    {
        for (; length > 0; offset += MaxCopy, length -= MaxCopy)
        {
            long fields = (uint)offset | ((long)(Math.Min(length, MaxCopy) & 0xFFFF) << 32);
            Span<byte> instruction = _output.GetSpan(8);
            int opcode = 0x80, count = 1;
            for (int bit = 0; fields != 0; bit++, fields >>= 8)
            {
                if ((byte)fields != 0)
                {
                    opcode |= 1 << bit;
                    instruction[count++] = (byte)fields;
                }
            }

            instruction[0] = (byte)opcode;
            _output.Advance(count);
        }
    }
}
