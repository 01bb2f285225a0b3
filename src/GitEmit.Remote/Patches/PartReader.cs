using System.IO.Compression;

namespace GitEmit.Remote.Patches;

/// <summary>One of a patch's compressed parts, read forwards. All bad data is an <see cref="InvalidDataException"/>.</summary>
internal sealed class PartReader(Stream compressed) : IDisposable
{
    private readonly BrotliStream _inflated = new(compressed, CompressionMode.Decompress);
    private readonly byte[] _buffer = new byte[32 << 10];
    private int _start;
    private int _end;
    private long _total;

    public byte ReadByte() => Read(1)[0];

    /// <summary>Seven bits a byte, the lowest first.</summary>
    public long ReadNumber()
    {
        long value = 0;
        for (int shift = 0; shift < 56; shift += 7)
        {
            int current = ReadByte();
            value |= (long)(current & 0x7F) << shift;
            if (current < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException("it holds an absurd number");
    }

    /// <summary>At least one byte, and at most so many. They are good until the next read.</summary>
    public ReadOnlySpan<byte> Read(long most)
    {
        if (_start == _end)
        {
            Refill();
        }

        int count = (int)Math.Min(most, _end - _start);
        _start += count;
        return _buffer.AsSpan(_start - count, count);
    }

    public void Dispose() => _inflated.Dispose();

    private void Refill()
    {
        try
        {
            (_start, _end) = (0, _inflated.Read(_buffer));
        }
        catch (InvalidOperationException exception)
        {
            throw new InvalidDataException("its data does not inflate", exception);
        }

        _total += _end;
        if (_end == 0 || _total > PatchFormat.MaxLength)
        {
            throw new InvalidDataException("one of its parts is too short or too long");
        }
    }
}
