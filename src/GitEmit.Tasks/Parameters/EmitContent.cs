using Microsoft.Build.Framework;

namespace GitEmit.Tasks;

/// <summary>Writes a project's content as a repository, and the manifest that the generator turns into constants.</summary>
public sealed partial class EmitContent : EmitTask
{
    /// <summary>The <c>Content</c> items, with their target paths.</summary>
    public ITaskItem[] Content { get; set; } = [];

    /// <summary><c>Content</c> items that a web SDK may have taken out of <see cref="Content"/>.</summary>
    public ITaskItem[] LinkedContent { get; set; } = [];

    /// <summary>The <c>None</c> items, with their target paths.</summary>
    public ITaskItem[] None { get; set; } = [];

    /// <summary><c>None</c> items that a web SDK may publish, as it does <c>Counter.razor.js</c>.</summary>
    public ITaskItem[] Scripts { get; set; } = [];

    /// <summary>The <c>GitEmitFile</c> items.</summary>
    public ITaskItem[] Files { get; set; } = [];

    /// <summary>The project's own static web assets, which say where publishing puts each.</summary>
    public ITaskItem[] WebAssets { get; set; } = [];

    /// <summary>What the SDK passes off as <c>None</c> items, such as the app host.</summary>
    public ITaskItem[] BuildProducts { get; set; } = [];

    /// <summary>Whether the Razor SDK builds the project, which compiles <c>.razor</c> items.</summary>
    public bool IsRazorProject { get; set; }

    /// <summary>Whether the web SDK builds the project.</summary>
    public bool IsWebProject { get; set; }

    /// <summary>The SDK's property of this name.</summary>
    public string? StaticWebAssetProjectMode { get; set; }

    /// <summary>The SDK's property of this name.</summary>
    public string? OverrideHtmlAssetPlaceholders { get; set; }

    /// <summary>The SDK's targets that transform <c>web.config</c>; blank if it has none.</summary>
    public string? WebPublishTargets { get; set; }

    /// <summary>The SDK's property of this name.</summary>
    public string? IsTransformWebConfigDisabled { get; set; }

    /// <summary>The SDK's property of this name.</summary>
    public string? IsWebConfigTransformDisabled { get; set; }

    /// <summary>Whether only an editor is asking, so that no repository is written.</summary>
    public bool DesignTimeBuild { get; set; }

    /// <summary>Tells this build from others of the same project in a shared repository.</summary>
    public string? TargetFramework { get; set; }

    /// <summary>Whether the project has a <c>Main</c>.</summary>
    public bool IsProgram { get; set; }

    /// <summary>Whether it is packed as a tool, which has no seal.</summary>
    public bool IsTool { get; set; }

    /// <summary>The SDK's property of this name.</summary>
    public string? Language { get; set; }

    /// <summary>The SDK's property of this name.</summary>
    public string? RuntimeIdentifier { get; set; }

    /// <summary>Where the manifest goes.</summary>
    [Required]
    public string ManifestFile { get; set; } = "";

    /// <summary>The manifest as it was when this output folder was last brought up to date.</summary>
    [Required]
    public string CopiedManifestFile { get; set; } = "";

    /// <summary>Where the ids of unchanged files are kept from one build to the next; blank to read every file.</summary>
    public string? HashesFile { get; set; }

    /// <summary>Where the build copies files to.</summary>
    [Required]
    public string OutDir { get; set; } = "";

    /// <summary>Where the list of the files' places among the sources goes.</summary>
    [Required]
    public string SourcesFile { get; set; } = "";

    /// <summary>The files that the build copies and whose bytes have changed, each with its <c>TargetPath</c>.</summary>
    [Output]
    public ITaskItem[] ChangedCopies { get; set; } = [];

#pragma warning disable CS1591 // Described once, in docs/msbuild.md.
    public string? Enabled { get; set; }

    public string? BuildHistory { get; set; }

    public string? VerifyAtStart { get; set; }

    public string? Seal { get; set; }

    public string? Namespace { get; set; }

    public string? ClassName { get; set; }

    public string? Accessibility { get; set; }
#pragma warning restore CS1591
}
