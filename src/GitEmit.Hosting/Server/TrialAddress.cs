using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server.Features;

namespace GitEmit.Hosting.Server;

/// <summary>
/// Has a release on trial listen only where the deploy will ask. The app's own addresses would win over
/// <c>ASPNETCORE_URLS</c>, and the live release holds them.
/// </summary>
internal sealed class TrialAddress(string url) : IStartupFilter
{
    /// <summary>Null unless this process is a trial.</summary>
    public static TrialAddress? FromEnvironment() =>
        Environment.GetEnvironmentVariable("GITEMIT_TRY_URL") is { Length: > 0 } url ? new TrialAddress(url) : null;

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
    {
        next(app);
        if (app.ServerFeatures.Get<IServerAddressesFeature>() is { Addresses.IsReadOnly: false } server)
        {
            server.Addresses.Clear();
            server.Addresses.Add(url);
            server.PreferHostingUrls = true;
        }
    };
}
