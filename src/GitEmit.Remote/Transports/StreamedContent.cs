using System.Net;

namespace GitEmit.Remote.Transports;

/// <summary>A request body that is produced while it is sent. As with git, a small one gets a length, and a large one goes in chunks.</summary>
internal sealed class StreamedContent : HttpContent
{
    private const int BufferedSize = 1 << 20;

    private static readonly AsyncLocal<StreamedContent?> Current = new();

    private readonly IEnumerator<ReadOnlyMemory<byte>> _pieces;
    private readonly MemoryStream _head = new();
    private readonly long? _length;
    private bool _consumed;
    private long _sent;

    /// <param name="pieces">The body.</param>
    /// <param name="measure">Whether to produce the body once more beforehand, for a server that insists on a length.</param>
    public StreamedContent(IEnumerable<ReadOnlyMemory<byte>> pieces, bool measure)
    {
        _length = measure ? pieces.Sum(piece => (long)piece.Length) : null;
        _pieces = pieces.GetEnumerator();
        while (_head.Length <= BufferedSize && _pieces.MoveNext())
        {
            _head.Write(_pieces.Current.Span);
        }

        _length = _head.Length <= BufferedSize ? _head.Length : _length;
    }

    /// <summary>Told when the wait for the network starts and ends, so that time spent compressing does not count as a stall.</summary>
    public Action<bool>? Waiting { get; set; }

    /// <summary>Set if the server hung up after it had taken a good part of a large body.</summary>
    public long? CutAfter { get; private set; }

    /// <summary>The body on whose behalf the calling code writes to a connection, if any.</summary>
    public static StreamedContent? Sending => Current.Value;

    /// <summary>Whether so much has gone out that a failure is no longer that of a stale connection.</summary>
    public bool IsFarOn => _consumed && _sent >= BufferedSize;

    /// <summary>Ends the body where it is.</summary>
    public void NoteCut() => CutAfter ??= _sent;

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) => SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken)
    {
        // The handler sends a request again if a pooled connection turns out dead; the caller's retry starts the body afresh.
        if (_consumed)
        {
            throw new IOException("The connection was closed while the request was sent.");
        }

        _consumed = _head.Length > BufferedSize;
        Current.Value = this;
        await WriteAsync(_head.GetBuffer().AsMemory(0, (int)_head.Length)).ConfigureAwait(false);
        while (_consumed && CutAfter is null && _pieces.MoveNext())
        {
            await WriteAsync(_pieces.Current).ConfigureAwait(false);
        }

        Waiting?.Invoke(true);

        async Task WriteAsync(ReadOnlyMemory<byte> bytes)
        {
            for (; !bytes.IsEmpty; bytes = bytes[Math.Min(bytes.Length, GuardedStream.WriteSize)..])
            {
                Waiting?.Invoke(true);
                int length = Math.Min(bytes.Length, GuardedStream.WriteSize);
                try
                {
                    await stream.WriteAsync(bytes[..length], cancellationToken).ConfigureAwait(false);
                }
                catch (IOException) when (IsFarOn)
                {
                    NoteCut();
                    throw;
                }

                _sent += length;
            }

            Waiting?.Invoke(false);
        }
    }

    protected override bool TryComputeLength(out long length)
    {
        length = _length ?? 0;
        return _length is not null;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _pieces.Dispose();
        }

        base.Dispose(disposing);
    }
}
