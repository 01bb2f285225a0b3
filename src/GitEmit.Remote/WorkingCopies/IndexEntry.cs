using GitEmit.Objects;

namespace GitEmit.Remote.WorkingCopies;

/// <summary>One tracked file, as git's index has it.</summary>
/// <param name="Path">From the top of the working copy, with forward slashes.</param>
/// <param name="Mode">What kind of file it is.</param>
/// <param name="Id">Its staged content.</param>
/// <param name="Size">The low 32 bits of the size that the file had when git last read it.</param>
/// <param name="Written">The file's time then.</param>
internal sealed record IndexEntry(string Path, EntryMode Mode, ObjectId Id, uint Size, DateTime Written)
{
    /// <summary>Git does not look at the file: it is outside a sparse checkout, or is assumed to be unchanged.</summary>
    public bool IsSkipped { get; init; }

    /// <summary>It is part of a conflict, or was added without its content.</summary>
    public bool IsUnsettled { get; init; }
}
