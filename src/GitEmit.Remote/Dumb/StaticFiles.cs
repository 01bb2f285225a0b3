using System.Net;
using System.Net.Http.Headers;
using GitEmit.Remote.Reading;
using GitEmit.Remote.Transports;

namespace GitEmit.Remote.Dumb;

/// <summary>The files of a repository on a static host.</summary>
internal sealed class StaticFiles(HttpSession session)
{
    /// <summary>How many requests run at once.</summary>
    public const int Parallelism = 8;

    public RemoteContext Context => session.Context;

    /// <summary>The low bits of zlib's first byte name the method, deflate.</summary>
    public static bool StartsLoose(byte first) => (first & 15) == 8;

    public static Task ForEachAsync<T>(IEnumerable<T> items, Func<T, CancellationToken, ValueTask> work, CancellationToken cancellationToken) =>
        Parallel.ForEachAsync(items, new ParallelOptions { MaxDegreeOfParallelism = Parallelism, CancellationToken = cancellationToken }, work);

    /// <summary>A whole file, or null. Hosts for single-page apps answer a missing path with their home page, which no file of git's looks like.</summary>
    public async Task<byte[]?> TryReadAsync(string path, CancellationToken cancellationToken)
    {
        byte[]? bytes = await TryGetAsync(path, () => null, reply => reply.ReadAllAsync(cancellationToken), cancellationToken).ConfigureAwait(false);
        return bytes.AsSpan().TrimStart("\uFEFF \t\r\n"u8) is [(byte)'<', ..] ? null : bytes;
    }

    /// <summary>Has a file read, with retries. Null if it is not there.</summary>
    /// <param name="path">The path in the repository.</param>
    /// <param name="range">The part to ask for, anew for each attempt; null for all.</param>
    /// <param name="read">Reads the reply, which may be the whole file all the same.</param>
    /// <param name="cancellationToken">Stops the request.</param>
    public Task<T?> TryGetAsync<T>(string path, Func<RangeHeaderValue?> range, Func<HttpReply, Task<T>> read, CancellationToken cancellationToken)
        where T : class => Context.RetryAsync(
        async () =>
        {
            using HttpReply reply = await session.SendAsync(
                $"{session.Base}/{path}",
                request =>
                {
                    // Objects and packs never change, but the lists do.
                    request.Headers.CacheControl = path is "HEAD" or Storage.ServerInfo.PacksPath ? new CacheControlHeaderValue { NoCache = true } : null;
                    request.Headers.Range = range();
                },
                cancellationToken).ConfigureAwait(false);

            // Object stores such as S3 answer 403 for what they do not have.
            if (reply.Status is HttpStatusCode.NotFound or HttpStatusCode.Gone or HttpStatusCode.RequestedRangeNotSatisfiable
                || (reply.Status == HttpStatusCode.Forbidden && reply.Message.Headers.RetryAfter is null))
            {
                return null;
            }

            await session.EnsureSuccessAsync(reply, cancellationToken).ConfigureAwait(false);
            return await read(reply).ConfigureAwait(false);
        },
        cancellationToken);

    /// <summary>Downloads a file, or the rest of it if the spool holds its start. False if it is not there.</summary>
    public async Task<bool> TryDownloadAsync(string path, Spool spool, Func<byte, bool> isFirstByte, CancellationToken cancellationToken)
    {
        // One byte less than is there, so that the range is valid also when nothing is left.
        return await TryGetAsync(path, () => spool.Length > 1 ? new RangeHeaderValue(spool.Length - 1, null) : null, ReadAsync, cancellationToken).ConfigureAwait(false) is true;

        async Task<object> ReadAsync(HttpReply reply)
        {
            byte[] first = new byte[1];
            bool any = await reply.Body.ReadAsync(first, cancellationToken).ConfigureAwait(false) == 1;
            if (reply.Status != HttpStatusCode.PartialContent)
            {
                if (!any || !isFirstByte(first[0]))
                {
                    return false;
                }

                spool.Clear();
                spool.Write(first);
            }

            Action? moved = Path.GetExtension(path) is ".pack" or ".patch" ? () => Context.Report("Receiving", spool.Length) : null;
            await spool.CopyAsync(reply.Body, long.MaxValue, moved, cancellationToken).ConfigureAwait(false);
            return true;
        }
    }
}
