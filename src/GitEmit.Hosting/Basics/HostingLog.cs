using GitEmit.Objects;
using Microsoft.Extensions.Logging;

namespace GitEmit.Hosting.Basics;

/// <summary>The event ids below 20 belong to <c>GitEmit.AspNetCore</c>, which logs under the same name.</summary>
internal static partial class HostingLog
{
    [LoggerMessage(20, LogLevel.Error, "The deployed content is not what was built. {Report}")]
    public static partial void ContentDrifted(this ILogger logger, string report);

    [LoggerMessage(21, LogLevel.Information, "The deployed content is what was built: tree {Tree}.")]
    public static partial void ContentValid(this ILogger logger, ObjectId tree);

    [LoggerMessage(40, LogLevel.Warning, "{Problem}")]
    public static partial void ReleaseProblem(this ILogger logger, GitEmitDiagnostic problem);

    [LoggerMessage(41, LogLevel.Warning, "Cannot reload the shared settings '{Path}', so the earlier values stay. {Reason}")]
    public static partial void ReloadFailed(this ILogger logger, string path, string reason);
}
