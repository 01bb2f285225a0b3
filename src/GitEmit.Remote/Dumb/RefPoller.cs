using System.Net;
using System.Net.Http.Headers;
using GitEmit.Objects;
using GitEmit.Remote.Protocol;
using GitEmit.Remote.Transports;
using GitEmit.Storage;

namespace GitEmit.Remote.Dumb;

/// <summary>Reads a static host's refs. Asking again for one that has not moved takes one small request.</summary>
internal sealed class RefPoller(HttpTransport transport, StaticFiles files, RefListing first)
{
    /// <summary>Every so many polls nothing is taken for granted, since <c>HEAD</c> can change alone, and a host's entity tag can be wrong.</summary>
    private const int FullPollEvery = 20;

    private RefListing? _unread = first;
    private volatile Seen? _seen;
    private int _polls;

    public ObjectFormat Format { get; private set; } = first.Format;

    public async Task<RefSet> ListAsync(IReadOnlyList<string> prefixes, CancellationToken cancellationToken)
    {
        bool needsHead = prefixes.Count == 0 || prefixes.Contains(RefNames.Head);
        bool isPoll = prefixes.Count > 0 && !prefixes.Contains(RefNames.BranchPrefix) && Interlocked.Increment(ref _polls) % FullPollEvery != 0;
        Seen? last = isPoll && _seen is { } seen && (seen.HasHead || !needsHead) ? seen : null;
        (RefListing? listing, EntityTagHeaderValue? tag) = Interlocked.Exchange(ref _unread, null) is { } unread
            ? (unread, null)
            : await files.Context.RetryAsync(() => ReadAsync(last?.Tag, cancellationToken), cancellationToken).ConfigureAwait(false);
        if (listing is null || (last is not null && last.Refs.All.SequenceEqual(listing.ToRefSet().All)))
        {
            _seen = last! with { Tag = tag };
            return last!.Refs;
        }

        Format = listing.Format;
        if (needsHead && await files.TryReadAsync(RefNames.Head, cancellationToken).ConfigureAwait(false) is { } bytes)
        {
            string head = GitText.Decode(bytes).Trim();
            listing.HeadTarget = RefNames.TargetOf(head);
            if (ObjectId.TryParse(head, out _))
            {
                listing.Add(head, RefNames.Head);
            }
        }
        else if (needsHead)
        {
            listing.HeadProblem = $"the host answered with {files.LastMiss}, the file that names the default branch";
        }

        RefSet refs = listing.ToRefSet();
        _seen = new Seen(refs, needsHead, tag);
        return refs;
    }

    /// <summary>No listing if the file still has this tag.</summary>
    private async Task<(RefListing? Listing, EntityTagHeaderValue? Tag)> ReadAsync(EntityTagHeaderValue? known, CancellationToken cancellationToken)
    {
        using HttpReply reply = await transport.DiscoverAsync(Service.UploadPack, known, cancellationToken).ConfigureAwait(false);
        if (reply.Status == HttpStatusCode.NotModified)
        {
            return (null, known);
        }

        // nginx makes its tag from the size and the second, which two releases in quick succession share.
        bool settled = !(reply.Message.Headers.Date - reply.Message.Content.Headers.LastModified < TimeSpan.FromSeconds(2));
        return (await DumbRefs.ReadAsync(files.Context, reply, cancellationToken).ConfigureAwait(false), settled ? reply.Message.Headers.ETag : null);
    }

    private sealed record Seen(RefSet Refs, bool HasHead, EntityTagHeaderValue? Tag);
}
