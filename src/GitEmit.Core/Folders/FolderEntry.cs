namespace GitEmit.Folders;

/// <summary>Something in a folder. A symbolic link is no folder, wherever it leads.</summary>
/// <param name="Path">Its path as a tree would have it.</param>
/// <param name="FullPath">Its place on the disk.</param>
/// <param name="IsFolder">Whether it is a real folder.</param>
internal sealed record FolderEntry(string Path, string FullPath, bool IsFolder)
{
    /// <summary>Whether its name is not UTF-8. It then reads as another name, under which it cannot be opened.</summary>
    public bool IsMisnamed { get; init; }
}
