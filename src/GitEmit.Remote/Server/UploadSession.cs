using GitEmit.Remote.Protocol;
using GitEmit.Storage;

namespace GitEmit.Remote.Server;

/// <summary>Serves a repository over a pair of streams, as <c>git upload-pack</c> does in protocol version 2, and with patches.</summary>
internal static class UploadSession
{
    /// <summary>Answers requests until the client says goodbye or hangs up. Both streams stay the caller's.</summary>
    /// <exception cref="GitEmitException">A request was malformed or could not be granted. The client has been told.</exception>
    public static async Task RunAsync(LocalRepository repository, Stream input, Stream output, CancellationToken cancellationToken)
    {
        var writer = new PktLineWriter();
        RefAnnouncer.WriteVersion2(repository.Format, writer);
        await FlushAsync().ConfigureAwait(false);
        var packets = new PktLineReader(input, "The client");
        try
        {
            while ((await packets.PeekAsync(cancellationToken).ConfigureAwait(false)).IsData)
            {
                UploadRequest request = await UploadRequestReader.ReadAsync(packets, repository.Format, cancellationToken).ConfigureAwait(false);
                await new UploadPack(ServedRepository.Of(repository), request, cancellationToken).SendAsync(output).ConfigureAwait(false);
                await output.FlushAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        catch (GitEmitException failure)
        {
            writer.WriteLine($"ERR {failure.Message}");
            await FlushAsync().ConfigureAwait(false);
            throw;
        }

        async Task FlushAsync()
        {
            await writer.SendAsync(output, cancellationToken).ConfigureAwait(false);
            await output.FlushAsync(cancellationToken).ConfigureAwait(false);
        }
    }
}
