using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GitEmit.Hosting.Files;

/// <summary>Tells the endpoints of <c>MapStaticAssets</c> from others. It goes by a type's name, since an app for .NET 9 gets the assembly for .NET 8, which lacks the type.</summary>
internal static class MappedAssets
{
    /// <summary>Null for any other endpoint.</summary>
    public static string? RouteOf(Endpoint endpoint) =>
        endpoint is RouteEndpoint routed && endpoint.Metadata.Any(item => item.GetType().Name == "StaticAssetDescriptor")
            ? routed.RoutePattern.RawText?.TrimStart('/')
            : null;
}
