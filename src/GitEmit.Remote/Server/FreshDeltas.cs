using GitEmit.Objects;
using GitEmit.Packs;

namespace GitEmit.Remote.Server;

/// <summary>
/// Gives changed files their previous version at the client as a delta base, where the stored entry is of no use to that client:
/// it skipped a release, the file was pushed whole, or a repack has turned the deltas round.
/// </summary>
internal static class FreshDeltas
{
    /// <param name="store">The repository's objects.</param>
    /// <param name="selection">What is sent, and what the client has.</param>
    /// <param name="clientTree">The latest tree that the client has.</param>
    /// <param name="newTrees">The trees in which the objects that are sent have their paths.</param>
    public static void Pair(ObjectStore store, ObjectSelection selection, ObjectId clientTree, IEnumerable<ObjectId> newTrees)
    {
        List<PackObject> unpaired = selection.Objects.FindAll(item => item.Type is ObjectType.Blob or ObjectType.Tree && NeedsBase(item.Id));
        foreach (ObjectId tree in newTrees.TakeWhile(_ => unpaired.Count > 0))
        {
            List<TreeChange> changes;
            try
            {
                changes = store.DiffWithFolders(clientTree, tree);
            }
            catch (GitEmitException exception) when (exception.Code is ErrorCode.ObjectMissing or ErrorCode.LimitExceeded)
            {
                // The client's commit may be one that no ref keeps whole any more. The files then go as they are.
                return;
            }

            PreviousVersions.Pair(store, changes, unpaired, id => selection.ClientHas(id) ? 0 : null);
            HashSet<ObjectId> placed = [.. changes.Select(change => change.New?.Id).OfType<ObjectId>()];
            unpaired.RemoveAll(item => placed.Contains(item.Id));
        }

        bool NeedsBase(ObjectId id) => (store as IStoredEntrySource)?.FindStored(id) switch
        {
            { DeltaBase: { } stored } => !selection.ClientHas(stored) && !selection.Sends(stored),
            _ => true,
        };
    }
}
