using System.Runtime.CompilerServices;

namespace GitEmit.Packs;

/// <summary>
/// The part of a base in which a segment of the new version is looked for. With both of a fixed size,
/// comparing two versions takes the same memory however large they are. It is used for one base after another.
/// </summary>
internal sealed class BaseWindow
{
    public const int Size = 16 << 20;
    public const int SegmentSize = 4 << 20;

    private const int Margin = 2 << 20;
    private const int AnchorBits = 18;

    private byte[] _buffer = [];
    private int _length;
    private ByteSource? _base;
    private Anchor[]? _anchors;

    public ReadOnlySpan<byte> Bytes => _buffer.AsSpan(0, _length);

    /// <summary>Where in the base the window starts.</summary>
    public long Start { get; private set; }

    private ByteSource Base => _base!;

    /// <summary>Turns to another base, which stays the caller's.</summary>
    public void Open(ByteSource source)
    {
        (_base, _anchors, _length, Start) = (source, null, 0, 0);
        if (_buffer.Length < Math.Min(source.Length, Size))
        {
            _buffer = GC.AllocateUninitializedArray<byte>(source.Length < Size / 16 ? Size / 16 : Size);
        }
    }

    /// <summary>Moves over what is most like the segment. Returns whether <see cref="Bytes"/> have changed.</summary>
    /// <param name="segment">At most <see cref="SegmentSize"/> bytes.</param>
    /// <param name="expected">Where it is in the base if nothing has moved since the last match.</param>
    public bool SlideTo(ReadOnlySpan<byte> segment, long expected)
    {
        bool moved = Cover(expected);
        long offset = expected - Start;
        if (_length == Base.Length || (offset >= 0 && offset < _length && Bytes[(int)offset..].StartsWith(segment)))
        {
            return moved;
        }

        return Cover(Locate(segment) ?? expected) || moved;
    }

    private bool Cover(long position)
    {
        long first = Math.Clamp(position - Margin, 0, Base.Length);
        long last = Math.Clamp(position + SegmentSize + Margin, 0, Base.Length);
        if (_length > 0 && first >= Start && last <= Start + _length)
        {
            return false;
        }

        Start = Math.Clamp(position - (2 * Margin), 0, Math.Max(0, Base.Length - Size));
        _length = Base.Read(Start, _buffer);
        return true;
    }

    /// <summary>Where the segment starts in the base, by the middle one of the anchors that it holds.</summary>
    [MethodImpl(HotLoop.Options)]
    private long? Locate(ReadOnlySpan<byte> segment)
    {
        Anchor[] anchors = _anchors ??= ReadAnchors();
        var starts = new List<long>();
        for (int i = 0; i <= segment.Length - WindowHash.Length; i++)
        {
            ulong hash = WindowHash.Of(segment[i..]);
            ref Anchor anchor = ref anchors[hash >> (64 - AnchorBits)];
            if (anchor.Hash == hash && anchor.Offset > 0)
            {
                starts.Add(anchor.Offset - i);

                // Skipping keeps a run of one repeated pattern from outvoting the rest.
                i += 256;
            }
        }

        starts.Sort();
        return starts.Count == 0 ? null : starts[starts.Count / 2];
    }

    /// <summary>Samples from all over the base. One that occurs twice tells no place, and gets no offset.</summary>
    private Anchor[] ReadAnchors()
    {
        var anchors = new Anchor[1 << AnchorBits];
        long step = Math.Max(8 << 10, Base.Length >> (AnchorBits - 1));
        Span<byte> sample = stackalloc byte[WindowHash.Length];
        for (long offset = step; Base.Read(offset, sample) == sample.Length; offset += step)
        {
            ulong hash = WindowHash.Of(sample);
            ref Anchor anchor = ref anchors[hash >> (64 - AnchorBits)];
            anchor = new Anchor(hash, anchor.Hash == hash ? 0 : offset);
        }

        return anchors;
    }

    private readonly record struct Anchor(ulong Hash, long Offset);
}
