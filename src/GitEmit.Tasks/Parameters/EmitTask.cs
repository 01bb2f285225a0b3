using Microsoft.Build.Framework;

namespace GitEmit.Tasks;

/// <summary>What the build and the publish have in common. A parameter with no summary of its own is the property of that name with <c>GitEmit</c> in front.</summary>
public abstract partial class EmitTask : GitEmitTask
{
    /// <summary>The assembly's name.</summary>
    [Required]
    public string TargetName { get; set; } = "";

    /// <summary>Where the build's repository goes unless <see cref="Repository"/> is set.</summary>
    [Required]
    public string DefaultRepository { get; set; } = "";

    /// <summary><c>GitEmitApp</c>.</summary>
    public string? AppName { get; set; }

    /// <summary>The project's version, which <c>{version}</c> stands for.</summary>
    public string? Version { get; set; }

    /// <summary>The tree that was emitted.</summary>
    [Output]
    public string? TreeId { get; set; }

    /// <summary>Its commit.</summary>
    [Output]
    public string? CommitId { get; set; }

#pragma warning disable CS1591 // Described once, in docs/msbuild.md.
    public string? Repository { get; set; }

    public string? PublishRepository { get; set; }

    public string? Bundle { get; set; }

    public string? Branch { get; set; }

    public string? Message { get; set; }

    public string? Author { get; set; }

    public string? Date { get; set; }

    public string? Storage { get; set; }

    public string? ObjectFormat { get; set; }

    public string? Compression { get; set; }

    public string? FileModes { get; set; }
#pragma warning restore CS1591
}
