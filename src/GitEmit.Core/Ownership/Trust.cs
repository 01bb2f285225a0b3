namespace GitEmit.Ownership;

/// <summary>What a check believes. Whoever can write to a folder can write its seal and its notes.</summary>
internal enum Trust
{
    /// <summary>All that the folder says of itself. This catches accidents.</summary>
    Folder,

    /// <summary>An id or a repository from outside the folder, and what that covers.</summary>
    Id,

    /// <summary>A signature, and what that covers.</summary>
    Signature,
}
