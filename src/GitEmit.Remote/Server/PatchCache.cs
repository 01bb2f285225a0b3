using GitEmit.Objects;
using GitEmit.Packs;
using GitEmit.Remote.Patches;

namespace GitEmit.Remote.Server;

/// <summary>
/// The patches that this process has made lately, so that many servers cost one. Two tree ids name a patch in any repository.
/// They lie in temporary files, since serving writes nothing to a repository.
/// </summary>
internal static class PatchCache
{
    private const int MostKept = 32;
    private const long MostBytes = 256 << 20;

    /// <summary>Past this many, a client is better off with git's deltas than with waiting.</summary>
    private const int MostWaiting = 4;

    private static readonly List<Item> ByUse = [];
    private static readonly SemaphoreSlim Making = new(1);

    /// <summary>The patch, which is shared and not to be disposed; null if there is none. A client that leaves does not stop the work.</summary>
    public static Task<ByteSource?> GetAsync(ObjectStore store, ObjectId oldTree, ObjectId newTree)
    {
        lock (ByUse)
        {
            Item? item = ByUse.Find(known => known.OldTree == oldTree && known.NewTree == newTree);
            if (item is null && ByUse.Count(known => !known.Patch.IsCompleted) >= MostWaiting)
            {
                return Task.FromResult<ByteSource?>(null);
            }

            item ??= new Item(oldTree, newTree, Task.Run(() => MakeAsync(store, oldTree, newTree)));
            ByUse.Remove(item);
            ByUse.Add(item);

            // One that is dropped may still be on its way to a client, so its finalizer closes it.
            while (ByUse.Count > MostKept || ByUse.Sum(known => known.Length) > MostBytes)
            {
                ByUse.RemoveAt(0);
            }

            return item.Patch;
        }
    }

    /// <summary>One at a time, which bounds the memory and leaves the other cores to clones.</summary>
    private static async Task<ByteSource?> MakeAsync(ObjectStore store, ObjectId oldTree, ObjectId newTree)
    {
        await Making.WaitAsync().ConfigureAwait(false);
        try
        {
            return await Task.Factory.StartNew(
                () => PatchWriter.TryWrite(store, oldTree, newTree, CancellationToken.None),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default).ConfigureAwait(false);
        }
        catch (Exception exception) when (exception is GitEmitException or ObjectDisposedException || GitEmitException.IsFileError(exception))
        {
            // The client asks for git's objects next, and damage shows there. A full disk may pass, so the next one tries again.
            lock (ByUse)
            {
                ByUse.RemoveAll(known => known.OldTree == oldTree && known.NewTree == newTree);
            }

            return null;
        }
        finally
        {
            Making.Release();
        }
    }

    private sealed record Item(ObjectId OldTree, ObjectId NewTree, Task<ByteSource?> Patch)
    {
        public long Length => Patch.IsCompletedSuccessfully ? Patch.Result?.Length ?? 0 : 0;
    }
}
