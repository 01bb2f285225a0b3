namespace GitEmit.Folders;

/// <summary>Is told what a <see cref="FolderWalker"/> finds.</summary>
internal interface IFolderVisitor
{
    /// <summary>True to enter a folder, or to have a file count against the limit on entries.</summary>
    bool Visit(FolderEntry entry);

    /// <summary>The walk goes on unless this throws.</summary>
    void CannotList(FolderEntry folder, Exception failure);
}
