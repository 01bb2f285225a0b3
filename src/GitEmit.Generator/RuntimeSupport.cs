namespace GitEmit.Generator;

/// <summary>How a compilation can carry the manifest, from the least able up.</summary>
internal enum RuntimeSupport
{
    /// <summary>GitEmit.Core is not referenced, so there are only constants.</summary>
    None,

    /// <summary>Before C# 9.</summary>
    StringLiteral,

    /// <summary>The same, but code can run before <c>Main</c>.</summary>
    ModuleInitializer,

    /// <summary>Half the size, and outside the 16 MB heap that all string literals of an assembly share.</summary>
    Utf8Literal,
}
