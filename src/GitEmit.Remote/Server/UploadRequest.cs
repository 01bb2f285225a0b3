using GitEmit.Objects;

namespace GitEmit.Remote.Server;

/// <summary>One request to upload-pack, in either protocol version. Each stands alone: the server remembers nothing between two.</summary>
internal sealed class UploadRequest
{
    public UploadCommand Command { get; set; }

    /// <summary>Version 0's capabilities, and those of version 2's arguments that are a single word, such as <c>thin-pack</c>.</summary>
    public HashSet<string> Flags { get; } = new(StringComparer.Ordinal);

    public List<string> RefPrefixes { get; } = [];

    public HashSet<ObjectId> Wants { get; } = [];

    public HashSet<ObjectId> Haves { get; } = [];

    /// <summary>The commits that the client has without their parents.</summary>
    public HashSet<ObjectId> Shallows { get; } = [];

    /// <summary>How many commits of history are wanted; 0 for no limit.</summary>
    public int Depth { get; set; }

    /// <summary>The oldest commit time that is wanted, in Unix seconds.</summary>
    public long? Since { get; set; }

    /// <summary>Refs whose history is not wanted.</summary>
    public HashSet<string> Excluded { get; } = new(StringComparer.Ordinal);

    public ObjectFilter Filter { get; set; } = ObjectFilter.None;

    /// <summary>The client has said all that it has, and waits for the pack.</summary>
    public bool IsDone { get; set; }

    /// <summary>In version 0, a round of haves ended without <c>done</c>.</summary>
    public bool EndsRound { get; set; }

    /// <summary>The trees from which a patch may start, the best first.</summary>
    public List<ObjectId> PatchBases { get; } = [];

    /// <summary>How much of the patch the client has already.</summary>
    public long Offset { get; set; }

    public bool Deepens => Depth > 0 || Since is not null || Excluded.Count > 0;

    public bool Has(string flag) => Flags.Contains(flag);
}
