using System.Text;
using GitEmit.Objects;
using GitEmit.Storage;

namespace GitEmit.Deploy.Tests.Model;

/// <summary>A file as the model sees it.</summary>
internal sealed record Item(string Text, EntryMode Mode);

/// <summary>The model's own idea of a release and of a right folder. It shares no code with the verifier, and knows only globs that start at the top.</summary>
internal sealed class Oracle
{
    public const string Tampered = "changed after the seal";

    private readonly List<string> _mutable = [];

    public Oracle(string repository, ObjectId tree)
    {
        using var source = Repository.Open(repository);
        foreach (TreeFile file in source.Objects.ListFilesAsync(tree).AsTask().Result)
        {
            Files[file.Path] = new Item(Encoding.UTF8.GetString(source.Objects.Read(file.Id).Content.Span), file.Mode);
        }

        foreach ((string path, Item seal) in Files.Where(file => file.Key.EndsWith("gitemit.seal", StringComparison.Ordinal)))
        {
            IsSealed = true;
            IEnumerable<string> lines = seal.Text.Split('\n').Where(line => line.StartsWith("mutable /", StringComparison.Ordinal));
            _mutable.AddRange(lines.Select(line => path[..^"gitemit.seal".Length] + line["mutable /".Length..]));
        }
    }

    public Dictionary<string, Item> Files { get; } = [];

    public bool IsSealed { get; }

    public bool ContradictsSeal => IsSealed && Files.Values.Any(file => file.Text.Contains(Tampered, StringComparison.Ordinal));

    /// <summary>Every file and link below a folder, without its top <c>.git</c> unless that is asked for.</summary>
    public static Dictionary<string, Item> ReadFolder(string folder, bool withGit = false)
    {
        Dictionary<string, Item> items = [];
        Add(new DirectoryInfo(folder), "");
        return items;

        void Add(DirectoryInfo parent, string prefix)
        {
            foreach (FileSystemInfo entry in parent.Exists ? parent.GetFileSystemInfos() : [])
            {
                string path = prefix + entry.Name;
                if (entry.LinkTarget is { } target)
                {
                    items[path] = new Item(target, EntryMode.SymbolicLink);
                }
                else if (entry is not DirectoryInfo inner)
                {
                    items[path] = new Item(File.ReadAllText(entry.FullName), entry.UnixFileMode.HasFlag(UnixFileMode.UserExecute) ? EntryMode.Executable : EntryMode.File);
                }
                else if (withGit || path != ".git")
                {
                    Add(inner, path + "/");
                }
            }
        }
    }

    public static bool Covers(string rule, string path) => path == rule.TrimEnd('/') || path.StartsWith(rule.TrimEnd('/') + "/", StringComparison.Ordinal);

    public bool IsMutable(string path) => _mutable.Exists(rule => Covers(rule, path));

    /// <summary>The paths at which a folder is not this release.</summary>
    public List<string> FindDifferences(string folder, string[] shared)
    {
        Dictionary<string, Item> found = ReadFolder(folder);
        IEnumerable<string> paths = Files.Keys.Union(found.Keys).Where(path => !IsMutable(path) && !shared.Any(rule => Covers(rule, path)));
        return [.. paths.Where(path => Files.GetValueOrDefault(path) != found.GetValueOrDefault(path)).Order(StringComparer.Ordinal)];
    }

    /// <summary>Whether each shared path is a link, and leads to something unless it is a file that no release has.</summary>
    public bool AreSharedPathsSound(string folder, string[] shared) => shared.All(rule =>
    {
        var link = new FileInfo(Path.Join(folder, rule.TrimEnd('/')));
        bool mustExist = rule.EndsWith('/') || Files.ContainsKey(rule);
        return link.LinkTarget is not null && (!mustExist || Path.Exists(Path.GetFullPath(link.LinkTarget, link.DirectoryName)));
    });
}
