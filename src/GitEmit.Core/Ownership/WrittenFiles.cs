using GitEmit.Objects;

namespace GitEmit.Ownership;

/// <summary>What GitEmit has put into a folder. Nothing else there is ever removed without a copy, unless the user asks for it.</summary>
internal sealed class WrittenFiles
{
    private readonly Dictionary<string, TreeFile> _last;
    private readonly Func<string, ObjectFormat, TreeFile?> _inspect;

    /// <param name="last">The files of the last checkout that ended; empty if it left no record.</param>
    /// <param name="names">Which names the disk takes for one.</param>
    /// <param name="inspect">Says what a path holds now, by a given hash; null if it cannot be read.</param>
    public WrittenFiles(IEnumerable<TreeFile> last, StringComparer names, Func<string, ObjectFormat, TreeFile?> inspect)
    {
        _inspect = inspect;
        _last = new(names);
        foreach (TreeFile file in last)
        {
            _last[file.Path] = file;
        }
    }

    public IEnumerable<string> Paths => _last.Keys;

    /// <summary>What was last written at a path.</summary>
    public TreeFile? Find(string path) => _last.GetValueOrDefault(path);

    /// <summary>Whether a path still has the bytes that were written there. Bytes that cannot be read never count.</summary>
    public bool HasOwnBytes(string path) => Find(path) is { } written && _inspect(path, written.Id.Format)?.Id == written.Id;

    /// <summary>Whether a file is known to have been added or changed. Of one that cannot be read, and without a record, nothing is known.</summary>
    public bool HasDrifted(string path)
    {
        if (Find(path) is not { } written)
        {
            return _last.Count > 0;
        }

        return _inspect(path, written.Id.Format) is { } found && (found.Id != written.Id || !found.Mode.Matches(written.Mode));
    }
}
