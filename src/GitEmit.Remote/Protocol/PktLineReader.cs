using System.Buffers.Text;

namespace GitEmit.Remote.Protocol;

/// <summary>
/// Splits a stream into packets: four hex digits that count themselves, then the payload. It reads ahead, but never
/// waits for more than the packet in hand. The caller keeps ownership of the stream.
/// </summary>
/// <param name="stream">Where the packets come from.</param>
/// <param name="peer">The other side, as error messages name it.</param>
internal sealed class PktLineReader(Stream stream, string peer)
{
    public const int MaxPacket = 65520;

    // Most conversations are short, so the buffer only grows once a packet needs it.
    private byte[] _buffer = new byte[4096];
    private int _start;
    private int _end;

    public string Peer => peer;

    /// <inheritdoc cref="IPacedStream.RestartClock"/>
    public void RestartClock() => (stream as IPacedStream)?.RestartClock();

    public ValueTask<Packet> ReadAsync(CancellationToken cancellationToken) => NextAsync(consume: true, cancellationToken);

    /// <summary>The packet that the next read will return.</summary>
    public ValueTask<Packet> PeekAsync(CancellationToken cancellationToken) => NextAsync(consume: false, cancellationToken);

    /// <summary>The next line that a server sent, or null at a flush or a delimiter.</summary>
    /// <exception cref="GitEmitException">It sent <c>ERR</c> instead, or hung up.</exception>
    public async ValueTask<string?> ReadLineAsync(CancellationToken cancellationToken)
    {
        Packet packet = await ReadAsync(cancellationToken).ConfigureAwait(false);
        return packet.Kind == PacketKind.End ? throw ProtocolErrors.Cut(peer)
            : packet.Line.StartsWith("ERR "u8) ? throw ProtocolErrors.Refused(peer, packet.Text[4..])
            : packet.IsData ? packet.Text : null;
    }

    /// <summary>Whether a pack without framing comes next.</summary>
    public async ValueTask<bool> IsAtPackAsync(CancellationToken cancellationToken) =>
        await FillAsync(4, cancellationToken).ConfigureAwait(false) && _buffer.AsSpan(_start).StartsWith("PACK"u8);

    /// <summary>Bytes that are not framed, such as a pack without a side band. Empty at the end of the stream.</summary>
    public async ValueTask<ReadOnlyMemory<byte>> ReadRawAsync(CancellationToken cancellationToken)
    {
        await FillAsync(1, cancellationToken).ConfigureAwait(false);
        ReadOnlyMemory<byte> rest = _buffer.AsMemory(_start.._end);
        _start = _end;
        return rest;
    }

    private async ValueTask<Packet> NextAsync(bool consume, CancellationToken cancellationToken)
    {
        if (!await FillAsync(4, cancellationToken).ConfigureAwait(false))
        {
            return _start == _end ? new Packet(PacketKind.End) : throw ProtocolErrors.Cut(peer);
        }

        int length = ParseLength();
        if (!await FillAsync(length, cancellationToken).ConfigureAwait(false))
        {
            throw ProtocolErrors.Cut(peer);
        }

        Packet packet = length switch
        {
            0 => new(PacketKind.Flush),
            1 => new(PacketKind.Delimiter),
            _ => new(PacketKind.Data, _buffer.AsMemory(_start + 4, length - 4)),
        };
        _start += consume ? Math.Max(length, 4) : 0;
        return packet;
    }

    private int ParseLength() =>
        Utf8Parser.TryParse(_buffer.AsSpan(_start, 4), out ushort length, out int digits, 'x') && digits == 4 && length is not (2 or 3 or > MaxPacket)
            ? length
            : throw ProtocolErrors.Broken(peer, $"'{ProtocolErrors.Quote(_buffer.AsSpan(_start.._end))}' does not start with a packet's length");

    private async ValueTask<bool> FillAsync(int count, CancellationToken cancellationToken)
    {
        if (_end - _start >= count)
        {
            return true;
        }

        if (_start == _end || _start + count > _buffer.Length)
        {
            byte[] target = count > _buffer.Length ? new byte[MaxPacket] : _buffer;
            _buffer.AsSpan(_start.._end).CopyTo(target);
            (_buffer, _start, _end) = (target, 0, _end - _start);
        }

        _end += await stream.ReadAtLeastAsync(_buffer.AsMemory(_end), count - (_end - _start), throwOnEndOfStream: false, cancellationToken).ConfigureAwait(false);
        return _end - _start >= count;
    }
}
