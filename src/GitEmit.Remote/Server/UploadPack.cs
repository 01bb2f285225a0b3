using GitEmit.Objects;
using GitEmit.Packs;
using GitEmit.Remote.Protocol;

namespace GitEmit.Remote.Server;

/// <summary>The server's answer to one request of a fetch: refs, a round of negotiation, the pack, or a patch.</summary>
internal sealed class UploadPack
{
    private static int _packsInFlight;

    private readonly ServedRepository _repository;
    private readonly UploadRequest _request;
    private readonly CancellationToken _cancellationToken;
    private readonly PktLineWriter _writer = new();
    private readonly IEnumerable<ReadOnlyMemory<byte>>? _pack;
    private readonly PatchAnswer? _patch;

    /// <summary>Works out the answer. Nothing is sent yet, so a failure can still be reported in any way.</summary>
    /// <exception cref="GitEmitException">The request cannot be granted, or the repository is damaged.</exception>
    public UploadPack(ServedRepository repository, UploadRequest request, CancellationToken cancellationToken)
    {
        (_repository, _request, _cancellationToken) = (repository, request, cancellationToken);
        if (request.Command == UploadCommand.ListRefs)
        {
            RefAnnouncer.WriteList(repository, request, _writer);
        }
        else if (request.Command == UploadCommand.Patch)
        {
            _patch = new PatchAnswer(repository, request, cancellationToken);
        }
        else if (request.Wants.Count > 0 || request.Has("wait-for-done"))
        {
            CheckWants();
            var graph = new CommitGraph(repository, cancellationToken);
            List<ObjectId> common = [.. request.Haves.Where(graph.IsCommit)];
            var shallow = ShallowUpdate.Plan(repository, graph, request, cancellationToken);
            bool isReady = !request.IsDone && !request.Has("wait-for-done") && graph.AllReach(graph.CommitsOf(request.Wants), common);
            bool packFollows = request.Command == UploadCommand.FetchVersion2 ? NegotiateVersion2(common, shallow, isReady) : NegotiateVersion0(common, shallow, isReady);
            if (!packFollows)
            {
                return;
            }

            // A plain clone can often take a stored pack as it is, checksum and all, with no object looked at.
            bool isPlain = common.Count == 0 && request.Shallows.Count == 0 && !request.Deepens && request.Filter == ObjectFilter.None && request.Has("ofs-delta");
            if (isPlain && repository.FindPackOfEverything(request.Wants, cancellationToken) is { } stored)
            {
                (ObjectCount, _pack) = (stored.Index.Count, stored.Bytes.ReadRange(0, stored.Bytes.Length));
            }
            else
            {
                var selection = new ObjectSelection(repository, graph, request, common, shallow, cancellationToken);
                (ObjectCount, _pack) = (selection.Objects.Count, WritePack(selection));
            }
        }
    }

    /// <summary>How many objects the answer holds; null if it has no pack.</summary>
    public int? ObjectCount { get; }

    /// <summary>The bytes of the pack or patch that have been sent.</summary>
    public long PackBytes { get; private set; }

    /// <summary>The largest side-band packet that the client takes; null if it wants the pack bare.</summary>
    private int? BandSize => _request.Command is UploadCommand.FetchVersion2 or UploadCommand.Patch || _request.Has("side-band-64k") ? PktLineReader.MaxPacket
        : _request.Has("side-band") ? PktLineWriter.SmallPacket
        : null;

    public async Task SendAsync(Stream output)
    {
        if (_pack is not null)
        {
            await SendPackAsync(_pack, output).ConfigureAwait(false);
        }
        else if (_patch is not null)
        {
            PackBytes = await _patch.SendAsync(_writer, output, _cancellationToken).ConfigureAwait(false);
        }

        await _writer.SendAsync(output, _cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Tells the client why its pack breaks off. Returns false if it has no side band to hear that on.</summary>
    public async Task<bool> TrySendErrorAsync(string message, Stream output)
    {
        if (BandSize is { } size)
        {
            await _writer.SendBandAsync(output, Band.Error, GitText.Encode(message + "\n"), size, _cancellationToken).ConfigureAwait(false);
        }

        return BandSize is not null;
    }

    private void CheckWants()
    {
        foreach (ObjectId id in _request.Wants)
        {
            if (!_repository.Reaches(id, _cancellationToken))
            {
                // Clients know this refusal by git's wording.
                throw new GitEmitException(ErrorCode.RemoteRefused, $"upload-pack: not our ref {id}. No branch or tag reaches it; if one has just moved, fetch again.");
            }
        }
    }

    private bool NegotiateVersion2(List<ObjectId> common, ShallowUpdate shallow, bool isReady)
    {
        if (!_request.IsDone)
        {
            _writer.WriteLine("acknowledgments");
            foreach (string line in common.Select(id => $"ACK {id}").DefaultIfEmpty("NAK"))
            {
                _writer.WriteLine(line);
            }

            if (!isReady)
            {
                _writer.WriteFlush();
                return false;
            }

            _writer.WriteLine("ready");
            _writer.WriteDelimiter();
        }

        if (_request.Deepens || _request.Shallows.Count > 0 || _repository.Shallows.Count > 0)
        {
            _writer.WriteLine("shallow-info");
            shallow.WriteTo(_writer);
            _writer.WriteDelimiter();
        }

        _writer.WriteLine("packfile");
        return true;
    }

    private bool NegotiateVersion0(List<ObjectId> common, ShallowUpdate shallow, bool isReady)
    {
        if (_request.Deepens)
        {
            shallow.WriteTo(_writer);
            _writer.WriteFlush();
        }

        if (!_request.IsDone && !_request.EndsRound)
        {
            return false;
        }

        bool isDetailed = _request.Has("multi_ack_detailed");
        if (!isDetailed && !_request.Has("multi_ack"))
        {
            _writer.WriteLine(common.Count > 0 ? $"ACK {common[0]}" : "NAK");
            return _request.IsDone;
        }

        common.ForEach(id => _writer.WriteLine($"ACK {id} {(isDetailed ? "common" : "continue")}"));
        if (!_request.IsDone)
        {
            if (isDetailed && isReady)
            {
                _writer.WriteLine($"ACK {common[^1]} ready");
            }

            _writer.WriteLine("NAK");
            if (!(isDetailed && isReady && _request.Has("no-done")))
            {
                return false;
            }
        }

        _writer.WriteLine(common.Count > 0 ? $"ACK {common[^1]}" : "NAK");
        return true;
    }

    private IEnumerable<ReadOnlyMemory<byte>> WritePack(ObjectSelection selection)
    {
        var options = new PackOptions
        {
            OffsetDeltas = _request.Has("ofs-delta"),
            ReceiverHas = selection.IsThin ? selection.ClientHas : null,

            // Many clones at once already use every core, and would starve each other of pool threads.
            Threads = Math.Max(1, Environment.ProcessorCount / Interlocked.Increment(ref _packsInFlight)),
            CancellationToken = _cancellationToken,
        };
        try
        {
            foreach (ReadOnlyMemory<byte> piece in new PackWriter(_repository.Objects, options).Write(selection.Objects))
            {
                yield return piece;
            }
        }
        finally
        {
            Interlocked.Decrement(ref _packsInFlight);
        }
    }

    private async Task SendPackAsync(IEnumerable<ReadOnlyMemory<byte>> pack, Stream output)
    {
        if (BandSize is { } progressSize && !_request.Has("no-progress"))
        {
            _writer.WriteBand(Band.Progress, GitText.Encode($"Enumerating objects: {ObjectCount}, done.\n"), progressSize);
        }

        await _writer.SendAsync(output, _cancellationToken).ConfigureAwait(false);
        foreach (ReadOnlyMemory<byte> piece in pack)
        {
            if (BandSize is { } size)
            {
                await _writer.SendBandAsync(output, Band.Data, piece, size, _cancellationToken).ConfigureAwait(false);
            }
            else
            {
                await output.WriteAsync(piece, _cancellationToken).ConfigureAwait(false);
            }

            PackBytes += piece.Length;
        }

        if (BandSize is not null)
        {
            _writer.WriteFlush();
        }
    }
}
