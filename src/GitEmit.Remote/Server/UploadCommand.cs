namespace GitEmit.Remote.Server;

internal enum UploadCommand
{
    /// <summary>A lone flush, with which git probes a server before it sends a long request.</summary>
    None,

    FetchVersion0,
    FetchVersion2,
    ListRefs,
    Patch,
}
