using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using System.Text;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging;

namespace GitEmit.AspNetCore.Tests.Support;

/// <summary>A real Kestrel on a free loopback port, with its log and its metrics kept.</summary>
public sealed class TestApp : IDisposable, ILoggerProvider, ILogger
{
    private readonly WebApplication _app;
    private readonly MeterListener _listener = new();
    private readonly ConcurrentDictionary<string, long> _metrics = new();

    public TestApp(
        Action<WebApplication> configure, Action<IServiceCollection> services = null, WebApplicationOptions options = null, Action<WebApplicationBuilder> prepare = null)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(options ?? new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        builder.Logging.AddProvider(this).AddFilter("Microsoft", LogLevel.Warning);
        prepare?.Invoke(builder);
        services?.Invoke(builder.Services);
        _app = builder.Build();
        Listen(_app.Services.GetRequiredService<IMeterFactory>());
        configure(_app);
        Task.Run(() => _app.StartAsync()).GetAwaiter().GetResult();
        Url = _app.Urls.Single();
        Client = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false }) { BaseAddress = new Uri(Url) };
    }

    public string Url { get; }

    public HttpClient Client { get; }

    public ConcurrentQueue<string> Log { get; } = new();

    public static async Task Until(Func<Task<bool>> condition)
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(20))
        {
            Assert.True(clock.Elapsed < TimeSpan.FromSeconds(60), "The condition did not come true within a minute.");
        }
    }

    public static Task Until(Func<bool> condition) => Until(() => Task.FromResult(condition()));

    /// <summary>The sum of an instrument; with a tag's value after a space, of only those measurements.</summary>
    public long Metric(string name) => _metrics.GetValueOrDefault(name);

    /// <param name="path">The path.</param>
    /// <param name="headers">Each as <c>Name: value</c>.</param>
    public Task<HttpResponseMessage> GetAsync(string path, params string[] headers) => SendAsync(HttpMethod.Get, path, headers);

    public async Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, params string[] headers)
    {
        using var request = new HttpRequestMessage(method, path);
        foreach (string[] header in headers.Select(header => header.Split(": ", 2)))
        {
            request.Headers.TryAddWithoutValidation(header[0], header[1]);
        }

        return await Client.SendAsync(request);
    }

    /// <summary>The status and the body, as <c>200 hello</c>.</summary>
    public async Task<string> ReadAsync(string path, params string[] headers)
    {
        using HttpResponseMessage response = await GetAsync(path, headers);
        return $"{(int)response.StatusCode} {await response.Content.ReadAsStringAsync()}".Trim();
    }

    /// <summary>The whole answer to a target that is sent as it is, which <see cref="HttpClient"/> would tidy.</summary>
    public async Task<string> RawAsync(string target)
    {
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, Client.BaseAddress.Port);
        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"GET {target} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"));
        using var reader = new StreamReader(socket.GetStream());
        return await reader.ReadToEndAsync();
    }

    /// <summary>Also fails the test if an exception escaped from the product into the server.</summary>
    public void Dispose()
    {
        Client.Dispose();
        Task.Run(async () =>
        {
            await _app.StopAsync();
            await _app.DisposeAsync();
        }).GetAwaiter().GetResult();
        _listener.Dispose();
        Assert.All(Log, line => Assert.False(line.Contains("unhandled exception", StringComparison.Ordinal), line));
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
        Log.Enqueue($"{logLevel}: {formatter(state, exception)} {exception}");

    /// <summary>Tests block while git talks to a server that needs the same pool.</summary>
    [ModuleInitializer]
    internal static void KeepThePoolAwake() => ThreadPool.SetMinThreads(32, 32);

    private void Listen(IMeterFactory meters)
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Scope == meters && instrument.Meter.Name == "GitEmit.AspNetCore")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) =>
        {
            foreach (string name in tags.ToArray().Select(tag => $"{instrument.Name} {tag.Value}").Append(instrument.Name))
            {
                _metrics.AddOrUpdate(name, value, (_, sum) => sum + value);
            }
        });
        _listener.Start();
    }
}
