using System.Globalization;
using GitEmit.Objects;
using GitEmit.Packs;

namespace GitEmit.Remote.Pushing;

/// <summary>Notices a push that would be far smaller with the previous release at hand.</summary>
internal static class WholeFiles
{
    private const long LargeFile = 1 << 20;
    private const long WorthSaying = 4 << 20;

    /// <summary>One warning for all the large files whose old version only the remote has; null if they come to little.</summary>
    public static GitEmitDiagnostic? FindWarning(List<TreeChange> changes, List<PackObject> sent, ObjectStore store)
    {
        HashSet<ObjectId> whole = [.. sent.Where(item => item is { Type: ObjectType.Blob, Bases.Count: 0 }).Select(item => item.Id)];
        List<long> sizes =
        [
            .. changes.Where(change => change is { Old: { } old, New: { } now } && !store.Contains(old.Id) && whole.Remove(now.Id))
                .Select(change => store.ReadHeader(change.New!.Id).Size)
                .Where(size => size >= LargeFile),
        ];
        if (sizes.Sum() < WorthSaying)
        {
            return null;
        }

        string files = sizes.Count == 1 ? "1 changed file" : $"{sizes.Count} changed files";
        return new GitEmitDiagnostic(ErrorCode.SentWhole, string.Create(
            CultureInfo.InvariantCulture,
            $"The previous release is not on this machine, so the push holds {files} whole ({sizes.Sum() / 1e6:0.#} MB). To send only the changes, keep that release's repository between runs: the publish repository, or the one that you give as the previous one."));
    }
}
