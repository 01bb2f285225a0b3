using GitEmit.Remote.Protocol;

namespace GitEmit.Remote.Transports;

/// <summary>A conversation over a socket, or over the pipes of ssh.</summary>
internal sealed class DuplexConnection(Advertisement advertisement, PktLineReader reader, GuardedStream output, Action<bool> close) : IConnection
{
    private bool _serverWaits = true;

    public Advertisement Advertisement => advertisement;

    public bool IsStateless => false;

    /// <param name="reader">What the server sends.</param>
    /// <param name="output">Where requests go.</param>
    /// <param name="close">Ends the connection. It is told whether the server waits for a request, and so is owed a goodbye.</param>
    /// <param name="cancellationToken">Stops the wait.</param>
    public static async Task<IConnection> OpenAsync(PktLineReader reader, GuardedStream output, Action<bool> close, CancellationToken cancellationToken)
    {
        try
        {
            return new DuplexConnection(await Advertisement.ReadAsync(reader, cancellationToken).ConfigureAwait(false), reader, output, close);
        }
        catch
        {
            close(false);
            throw;
        }
    }

    /// <summary>A flush in place of a request keeps the server from logging a lost connection.</summary>
    public static void SayGoodbye(Stream stream)
    {
        try
        {
            stream.Write("0000"u8);
            stream.Flush();
        }
        catch (IOException)
        {
            // It has gone already.
        }
    }

    public async Task<T> ExchangeAsync<T>(IEnumerable<ReadOnlyMemory<byte>> request, Func<PktLineReader, Task<T>> readAnswer, CancellationToken cancellationToken)
    {
        _serverWaits = false;
        foreach (ReadOnlyMemory<byte> piece in request)
        {
            if (!await output.TrySendAsync(piece, cancellationToken).ConfigureAwait(false))
            {
                break;
            }
        }

        reader.RestartClock();
        T answer = await readAnswer(reader).ConfigureAwait(false);
        _serverWaits = advertisement.IsVersion2;
        return answer;
    }

    public void Dispose() => close(_serverWaits);
}
