namespace GitEmit.Objects;

/// <summary>An object source that may have to download a release's files together with its commit.</summary>
internal interface IVetsEarly
{
    /// <summary>Is shown the commits and tags as soon as they have come. If it throws, so does the read, and the files stay where they are.</summary>
    Action<ObjectStore>? Vet { get; set; }
}
