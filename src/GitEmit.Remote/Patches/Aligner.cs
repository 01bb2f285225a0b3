using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using GitEmit.Objects;
using GitEmit.Packs;

namespace GitEmit.Remote.Patches;

/// <summary>
/// Lines a new version up with the old one. Git's deltas end a copy at every byte that differs; here a stretch goes on
/// while most of its bytes agree, as in bsdiff (https://www.daemonology.net/papers/bsdiff.pdf), with a hash table for its suffix array.
/// </summary>
internal sealed class Aligner
{
    private const int KeyLength = 8;

    /// <summary>The table holds every so many positions of the old bytes.</summary>
    private const int Stride = 4;

    /// <summary>How many positions it keeps for one hash.</summary>
    private const int Ways = 4;

    /// <summary>Brotli finds a shorter match among the new bytes for less than a step costs.</summary>
    private const int MinMatch = 16;
    private const int LookAhead = 64;

    /// <summary>How many bytes of a match the present alignment has to get wrong before a new step pays.</summary>
    private const int SwitchAbove = 8;

    /// <summary>While this many bytes agree, no other alignment is looked for.</summary>
    private const int SkipRun = 4;

    private readonly BaseWindow _window = new();
    private byte[] _segment = [];
    private int[] _table = [];
    private int _shift;
    private bool _isIndexed;

    /// <summary>Adds the steps that make the target. False, with the target partly read, once the parts are longer than the limit.</summary>
    public bool TryEncode(ByteSource source, ObjectContent target, EntryParts parts, long limit, CancellationToken cancellationToken)
    {
        _window.Open(source);
        if (_segment.Length < Math.Min(target.Size, BaseWindow.SegmentSize))
        {
            _segment = GC.AllocateUninitializedArray<byte>(target.Size < 64 << 10 ? 64 << 10 : BaseWindow.SegmentSize);
        }

        long expected = 0;
        for (long left = target.Size; left > 0 && parts.Length <= limit; left -= BaseWindow.SegmentSize)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Span<byte> segment = _segment.AsSpan(0, (int)Math.Min(left, BaseWindow.SegmentSize));
            target.Stream.ReadExactly(segment);
            _isIndexed &= !_window.SlideTo(segment, expected);
            int drift = (int)Math.Clamp(expected - _window.Start, -BaseWindow.Size, BaseWindow.Size);
            expected = _window.Start + Encode(_window.Bytes, segment, drift, parts) + segment.Length;
        }

        parts.Finish();
        return parts.Length <= limit;
    }

    /// <summary>The old bytes from an offset on; none if that lies outside them.</summary>
    private static ReadOnlySpan<byte> From(ReadOnlySpan<byte> old, int offset) => (uint)offset < (uint)old.Length ? old[offset..] : [];

    /// <summary>Whether a match that was found is worth leaving the present alignment for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsBetter(ReadOnlySpan<byte> found, ReadOnlySpan<byte> present, ReadOnlySpan<byte> target, int length)
    {
        if (!DiffersMuch(present, target[..length]))
        {
            return false;
        }

        if (length >= MinMatch)
        {
            return true;
        }

        // In a table of addresses no match is long, but most of what follows one agrees too.
        ReadOnlySpan<byte> ahead = target[..Math.Min(Math.Min(target.Length, found.Length), LookAhead)];
        int agreeing = 0;
        for (int i = 0; i < ahead.Length; i++)
        {
            agreeing += ahead[i] == found[i] ? 1 : 0;
        }

        return agreeing >= LookAhead * 3 / 4;
    }

    /// <summary>Whether the old bytes differ from a match in enough places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool DiffersMuch(ReadOnlySpan<byte> old, ReadOnlySpan<byte> match)
    {
        int common = Math.Min(old.Length, match.Length);
        int wrong = match.Length - common;
        for (int i = 0; wrong <= SwitchAbove && (i += old[i..common].CommonPrefixLength(match[i..])) < common; i++)
        {
            wrong++;
        }

        return wrong > SwitchAbove;
    }

    /// <summary>The length of the start in which agreeing bytes outnumber the others by most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int GrowForwards(ReadOnlySpan<byte> old, ReadOnlySpan<byte> target)
    {
        int common = Math.Min(old.Length, target.Length);
        int length = 0, best = 0;
        for (int i = 0, score = 0; i < common; i++, score--)
        {
            int same = old[i] == target[i] ? old[i..].CommonPrefixLength(target[i..]) : 0;
            i += same;
            score += same;
            if (score > best)
            {
                (length, best) = (i, score);
            }
        }

        return length;
    }

    /// <summary>The same for the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int GrowBackwards(ReadOnlySpan<byte> old, ReadOnlySpan<byte> target)
    {
        const int GiveUpBelow = 256;
        int common = Math.Min(old.Length, target.Length);
        int length = 0, best = 0;
        for (int i = 1, score = 0; i <= common && score > best - GiveUpBelow; i++)
        {
            score += old[^i] == target[^i] ? 1 : -1;
            if (score > best)
            {
                (length, best) = (i, score);
            }
        }

        return length;
    }

    /// <summary>How many of the bytes that two alignments both claim go to the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Split(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second, ReadOnlySpan<byte> claimed)
    {
        int length = 0, best = 0;
        for (int i = 0, score = 0; i < claimed.Length; i++)
        {
            score += (first[i] == claimed[i] ? 1 : 0) - (second[i] == claimed[i] ? 1 : 0);
            if (score > best)
            {
                (length, best) = (i + 1, score);
            }
        }

        return length;
    }

    /// <summary>The drift is what to add to a position in the target to get its place in the old bytes. Returns the last one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Encode(ReadOnlySpan<byte> old, ReadOnlySpan<byte> target, int drift, EntryParts parts)
    {
        int start = 0, lastAgreed = 0;
        for (int position = 0; position <= target.Length - KeyLength && old.Length >= KeyLength;)
        {
            int same = From(old, position + drift).CommonPrefixLength(target[position..]);
            if (same >= SkipRun)
            {
                lastAgreed = position += same;
                continue;
            }

            (int from, int length) = Find(old, target[position..]);
            if (length == 0 || !IsBetter(old[from..], From(old, position + drift), target[position..], length))
            {
                // Hurry through what is new. An odd step still meets every alignment of the table's keys.
                position += Math.Min((position - lastAgreed) >> 10, 14) | 1;
                continue;
            }

            int end = start + GrowForwards(From(old, start + drift), target[start..position]);
            int next = position - GrowBackwards(old[..from], target[start..position]);
            if (end > next)
            {
                end = next += Split(old[(next + drift)..], old[(next + from - position)..], target[next..end]);
            }

            parts.AddStep(_window.Start + start + drift, From(old, start + drift), target[start..end], target[end..next]);
            (start, drift) = (next, from - position);
            lastAgreed = position += length;
        }

        int last = start + GrowForwards(From(old, start + drift), target[start..]);
        parts.AddStep(_window.Start + start + drift, From(old, start + drift), target[start..last], target[last..]);
        return drift;
    }

    /// <summary>The longest exact match of the target's start that the table knows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int From, int Length) Find(ReadOnlySpan<byte> old, ReadOnlySpan<byte> target)
    {
        if (!_isIndexed)
        {
            Index(old);
        }

        ulong key = BinaryPrimitives.ReadUInt64LittleEndian(target);
        (int From, int Length) best = default;
        foreach (int from in Bucket(key))
        {
            if (BinaryPrimitives.ReadUInt64LittleEndian(old[from..]) == key)
            {
                int length = old[from..].CommonPrefixLength(target);
                best = length > best.Length ? (from, length) : best;
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> Bucket(ulong key) => _table.AsSpan((int)((key * 0x9E3779B97F4A7C15) >> _shift) * Ways, Ways);

    /// <summary>Goes backwards, so that of equal keys the earliest stay, which can match furthest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Index(ReadOnlySpan<byte> old)
    {
        int buckets = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(2, old.Length / Stride / Ways));
        if (_table.Length < buckets * Ways)
        {
            _table = GC.AllocateUninitializedArray<int>(buckets * Ways);
        }

        _table.AsSpan(0, buckets * Ways).Clear();
        (_shift, _isIndexed) = (64 - BitOperations.Log2((uint)buckets), true);
        ulong previous = 0;
        for (int from = (old.Length - KeyLength) / Stride * Stride; from >= 0; from -= Stride)
        {
            ulong key = BinaryPrimitives.ReadUInt64LittleEndian(old[from..]);
            Span<int> bucket = Bucket(key);
            for (int way = key == previous ? 0 : Ways - 1; way > 0; way--)
            {
                bucket[way] = bucket[way - 1];
            }

            (bucket[0], previous) = (from, key);
        }
    }
}
