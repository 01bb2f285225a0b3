using System.Buffers;
using System.Runtime.CompilerServices;

namespace GitEmit.Remote.Patches;

/// <summary>One object's share of a patch's four parts, not yet compressed. Like bytes are kept together, since they compress better so.</summary>
internal sealed class EntryParts
{
    private readonly ArrayBufferWriter<byte> _control = new();
    private readonly ArrayBufferWriter<byte> _gaps = new();
    private readonly ArrayBufferWriter<byte> _differences = new();
    private readonly ArrayBufferWriter<byte> _literals = new();
    private long _gap;
    private long _copyEnd;

    public long Length => (long)_control.WrittenCount + _gaps.WrittenCount + _differences.WrittenCount + _literals.WrittenCount;

    /// <summary>In the order of the file.</summary>
    public ReadOnlyMemory<byte>[] All => [_control.WrittenMemory, _gaps.WrittenMemory, _differences.WrittenMemory, _literals.WrittenMemory];

    public void Start(long kind, long size)
    {
        _control.ResetWrittenCount();
        _gaps.ResetWrittenCount();
        _differences.ResetWrittenCount();
        _literals.ResetWrittenCount();
        (_gap, _copyEnd) = (0, 0);
        WriteNumber(_control, kind);
        WriteNumber(_control, size);
    }

    /// <summary>Adds a step: bytes that are much like those of the base at an offset, then bytes that are new.</summary>
    public void AddStep(long offset, ReadOnlySpan<byte> old, ReadOnlySpan<byte> similar, ReadOnlySpan<byte> literal)
    {
        if (similar.IsEmpty && literal.IsEmpty)
        {
            return;
        }

        WriteNumber(_control, similar.Length);
        if (!similar.IsEmpty)
        {
            long jump = offset - _copyEnd;
            WriteNumber(_control, (jump << 1) ^ (jump >> 63));
            Subtract(old, similar);
            _copyEnd = offset + similar.Length;
        }

        WriteNumber(_control, literal.Length);
        _literals.Write(literal);
    }

    public void Finish() => WriteNumber(_gaps, _gap);

    private static void WriteNumber(ArrayBufferWriter<byte> part, long value)
    {
        Span<byte> bytes = part.GetSpan(10);
        int length = 0;
        for (; value >= 0x80; value >>= 7)
        {
            bytes[length++] = (byte)(value | 0x80);
        }

        bytes[length++] = (byte)value;
        part.Advance(length);
    }

    /// <summary>With a carry, all addresses that have moved by one distance differ by the same bytes, whatever their own value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Subtract(ReadOnlySpan<byte> old, ReadOnlySpan<byte> similar)
    {
        int carry = 0;
        for (int i = 0; i < similar.Length; i++)
        {
            if (carry == 0)
            {
                int same = old[i..].CommonPrefixLength(similar[i..]);
                _gap += same;
                i += same;
                if (i == similar.Length)
                {
                    break;
                }
            }

            sbyte difference = (sbyte)(similar[i] - old[i] - carry);
            carry = (old[i] + carry + difference) >> 8;
            if (difference == 0)
            {
                _gap++;
                continue;
            }

            WriteNumber(_gaps, _gap);
            _differences.GetSpan(1)[0] = (byte)difference;
            _differences.Advance(1);
            _gap = 0;
        }
    }
}
