namespace GitEmit.Folders;

/// <summary>Paths below a folder, with forward slashes. The empty path is the folder itself.</summary>
internal static class RelativePaths
{
    /// <summary>The folders on the way to a path, outermost first.</summary>
    public static IEnumerable<string> ParentsOf(string path)
    {
        for (int end = path.IndexOf('/', StringComparison.Ordinal); end > 0; end = path.IndexOf('/', end + 1))
        {
            yield return path[..end];
        }
    }

    /// <summary>Every folder that holds one of the paths, at any depth.</summary>
    public static HashSet<string> FoldersOf(IEnumerable<string> paths, StringComparer names)
    {
        var folders = new HashSet<string>(names);
        foreach (string path in paths)
        {
            string folder = ParentOf(path);
            while (folder.Length > 0 && folders.Add(folder))
            {
                folder = ParentOf(folder);
            }
        }

        return folders;
    }

    /// <summary>The folder that holds a path; empty at the top.</summary>
    public static string ParentOf(string path) => path[..Math.Max(0, path.LastIndexOf('/'))];

    public static string NameOf(string path) => path[(path.LastIndexOf('/') + 1)..];

    public static string Join(string parent, string name) => parent.Length == 0 ? name : $"{parent}/{name}";

    /// <summary>The path as seen from a folder; null unless it lies below that.</summary>
    public static string? Below(string folder, string path, StringComparer names)
    {
        if (folder.Length == 0)
        {
            return path;
        }

        bool isBelow = path.Length > folder.Length && path[folder.Length] == '/' && names.Equals(path[..folder.Length], folder);
        return isBelow ? path[(folder.Length + 1)..] : null;
    }

    public static string ToFullPath(string root, string path) => Path.Join(root, path.Replace('/', Path.DirectorySeparatorChar));

    /// <summary>The first few paths, for a message.</summary>
    public static string List(IReadOnlyCollection<string> paths)
    {
        const int Shown = 5;
        string first = string.Join(", ", paths.Take(Shown).Select(path => $"'{Objects.GitText.Printable(path)}'"));
        return paths.Count > Shown ? $"{first} and {paths.Count - Shown} more" : first;
    }
}
