using System.Globalization;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace GitEmit.Hosting.Server;

/// <summary>
/// Listens on the sockets that systemd holds, where new connections wait during a restart, and hands open ones over.
/// When Kestrel stops it closes every idle connection at once, and a request that is just on its way is lost.
/// So connections stay a moment longer, in which each answer tells the client to connect anew.
/// </summary>
internal sealed class SystemdSocket : IPostConfigureOptions<KestrelServerOptions>, IStartupFilter
{
    private const ulong FirstHandle = 3;
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(500);

    /// <summary>See sd_listen_fds(3).</summary>
    public static bool IsOffered => Environment.GetEnvironmentVariable("LISTEN_PID") == Environment.ProcessId.ToString(CultureInfo.InvariantCulture);

    public void PostConfigure(string? name, KestrelServerOptions options)
    {
        List<ListenOptions> taken = FindTakenByApp(options);
        if (taken.Count == 0)
        {
            options.UseSystemd(taken.Add);
        }

        foreach (ListenOptions socket in taken)
        {
            socket.Use(CloseLate);
        }
    }

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
    {
        CancellationToken stopping = app.ApplicationServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        app.Use((context, rest) =>
        {
            // HTTP/2 has no such header, and says GOAWAY by itself.
            if (stopping.IsCancellationRequested && HttpProtocol.IsHttp11(context.Request.Protocol))
            {
                context.Response.Headers.Connection = "close";
            }

            return rest(context);
        });
        next(app);
    };

    private static ConnectionDelegate CloseLate(ConnectionDelegate next) => async connection =>
    {
        if (connection.Features.Get<IConnectionLifetimeNotificationFeature>() is not { } lifetime)
        {
            await next(connection);
            return;
        }

        using var late = new CancellationTokenSource();
        using CancellationTokenRegistration asked = lifetime.ConnectionClosedRequested.Register(() => late.CancelAfter(Grace));
        lifetime.ConnectionClosedRequested = late.Token;
        await next(connection);
    };

    /// <summary>An app may call <c>UseSystemd</c> itself, to add TLS, and a socket cannot be taken twice. Kestrel has no public way to ask.</summary>
    private static List<ListenOptions> FindTakenByApp(KestrelServerOptions options)
    {
        try
        {
            return EndpointsOf(options).FindAll(socket => socket.EndPoint is FileHandleEndPoint { FileHandle: >= FirstHandle });
        }
        catch (MissingMethodException)
        {
            return [];
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_CodeBackedListenOptions")]
    private static extern List<ListenOptions> EndpointsOf(KestrelServerOptions options);
}
