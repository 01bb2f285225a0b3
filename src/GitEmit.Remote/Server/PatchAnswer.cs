using GitEmit.Objects;
using GitEmit.Packs;
using GitEmit.Remote.Protocol;

namespace GitEmit.Remote.Server;

/// <summary>
/// The answer to <see cref="Capabilities.PatchCommand"/>, which wants one tree and has others, the best first.
/// It is the patch in the data band, from the request's offset on, and a flush. No data means that there is none.
/// </summary>
internal sealed class PatchAnswer
{
    private const int MostHaves = 8;

    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(0.5);
    private static readonly byte[] SignOfLife = [(byte)Band.Data];

    private readonly Task<ByteSource?> _patch = Task.FromResult<ByteSource?>(null);
    private readonly long _offset;

    public PatchAnswer(ServedRepository repository, UploadRequest request, CancellationToken cancellationToken)
    {
        _offset = request.Offset;

        // A patch gives away much of its old tree, so that has to be public too.
        if (request.Wants.ToList() is [ObjectId newTree] && IsPublicTree(newTree)
            && request.PatchBases.Take(MostHaves).Where(IsPublicTree).Take(1).ToList() is [ObjectId oldTree])
        {
            _patch = PatchCache.GetAsync(repository.Objects, oldTree, newTree);
        }

        bool IsPublicTree(ObjectId id) => repository.Reaches(id, cancellationToken) && repository.Objects.ReadHeader(id).Type == ObjectType.Tree;
    }

    /// <summary>Returns the bytes of the patch that were sent.</summary>
    public async Task<long> SendAsync(PktLineWriter writer, Stream output, CancellationToken cancellationToken)
    {
        // Clients and proxies hang up on a server that says nothing.
        while (await Task.WhenAny(_patch, Task.Delay(LongestSilence, cancellationToken)).ConfigureAwait(false) != _patch)
        {
            writer.Write(SignOfLife);
            await writer.SendAsync(output, cancellationToken).ConfigureAwait(false);
            await output.FlushAsync(cancellationToken).ConfigureAwait(false);
        }

        ByteSource? patch = await _patch.ConfigureAwait(false);
        long sent = 0;
        foreach (ReadOnlyMemory<byte> piece in patch?.ReadRange(_offset, patch.Length) ?? [])
        {
            await writer.SendBandAsync(output, Band.Data, piece, PktLineReader.MaxPacket, cancellationToken).ConfigureAwait(false);
            sent += piece.Length;
        }

        writer.WriteFlush();
        return sent;
    }
}
