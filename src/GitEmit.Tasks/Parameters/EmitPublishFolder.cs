using Microsoft.Build.Framework;

namespace GitEmit.Tasks;

/// <summary>Seals the publish folder, writes it as a repository, and pushes it if asked to.</summary>
public sealed partial class EmitPublishFolder : EmitTask
{
    /// <summary>The folder that has just been published.</summary>
    [Required]
    public string PublishDir { get; set; } = "";

    /// <summary>The default place of the repository, where the folder is a temporary one that is about to be packaged.</summary>
    public string? DefaultPublishRepository { get; set; }

    /// <summary>The paths in the folder that the SDK has published; none if it has not run.</summary>
    public ITaskItem[] Published { get; set; } = [];

    /// <summary>The project's assembly, with the path of its content manifest as <c>GitEmitManifest</c>.</summary>
    public ITaskItem[] Assembly { get; set; } = [];

    /// <summary>The assemblies of referenced projects; those that use GitEmit have that metadata too.</summary>
    public ITaskItem[] References { get; set; } = [];

    /// <summary>The commit that the sources are at.</summary>
    public string? SourceRevisionId { get; set; }

    /// <summary>The system that the app is published for.</summary>
    public string? RuntimeIdentifier { get; set; }

    /// <summary>The SDK's name for the way of publishing, such as <c>ClickOnce</c>.</summary>
    public string? PublishProtocol { get; set; }

    /// <summary>The projects of the solution that is being built, as MSBuild's XML, if one command gave them all this <see cref="PublishDir"/>.</summary>
    public string? SolutionWithThisPublishDir { get; set; }

    /// <summary>Set in the inner builds of a container image for several systems, which are sealed but are no releases of their own.</summary>
    public string? InnerImageTags { get; set; }

    /// <summary>The projects of the solution that push, with the metadata <c>App</c>, <c>Push</c>, <c>Branch</c> and <c>Prefix</c>.</summary>
    public ITaskItem[] Destinations { get; set; } = [];

#pragma warning disable CS1591 // Described once, in docs/msbuild.md.
    public string? Seal { get; set; }

    public string? Mutable { get; set; }

    public string? Patches { get; set; }

    public string? RemoveStale { get; set; }

    public string? Reproducible { get; set; }

    public string? SigningKey { get; set; }

    public string? Signers { get; set; }

    public string? Adopt { get; set; }

    public string? FollowLinks { get; set; }

    public string? PublishRoot { get; set; }

    public string? History { get; set; }

    public string? Tag { get; set; }

    public string? TagMessage { get; set; }

    public string? Prefix { get; set; }

    public string? Keep { get; set; }

    public string? Pages { get; set; }

    public string? Push { get; set; }

    public string? DryRun { get; set; }
#pragma warning restore CS1591
}
