namespace GitEmit.Ownership;

/// <summary>Who has the say over a path in a folder.</summary>
internal enum PathOwner
{
    /// <summary>The release: the path has to be exactly as the release has it, or absent if the release lacks it.</summary>
    Release,

    /// <summary>The release's seal lets the server add, change or remove it.</summary>
    Mutable,

    /// <summary>The caller has said that it does not count.</summary>
    Excluded,

    /// <summary>The last checkout or deploy left it to the server: a shared path, a mount, an exclusion or a submodule's folder.</summary>
    Server,

    /// <summary>GitEmit's notes, or the <c>.git</c> of a clone.</summary>
    Notes,
}
