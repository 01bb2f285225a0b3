using System.Net;
using System.Net.Sockets;

namespace GitEmit.Deploy.Tests;

/// <summary>Passes one connection on to a port of loopback, counts what it carries, and can cut it.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _cut = new();
    private int _pieces;
    private long _bytes;

    public Relay(int target)
    {
        _listener.Start();
        _ = Task.Run(() => RunAsync(target));
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public int Pieces => _pieces;

    public long Bytes => _bytes;

    /// <summary>After how many reads, and how long after the last of them, the line is cut.</summary>
    public (int Pieces, int Milliseconds) CutAt { get; init; }

    /// <summary>While this is set, the line stays open and loses everything.</summary>
    public bool IsSilent { get; set; }

    public void Cut() => _cut.Cancel();

    public void Dispose()
    {
        Cut();
        _listener.Dispose();
    }

    private async Task RunAsync(int target)
    {
        using TcpClient client = await _listener.AcceptTcpClientAsync(_cut.Token), server = new();
        await server.ConnectAsync(IPAddress.Loopback, target);
        client.NoDelay = server.NoDelay = true;
        await Task.WhenAny(CopyAsync(client.GetStream(), server.GetStream()), CopyAsync(server.GetStream(), client.GetStream()));
        await UntilHeardAsync();
    }

    private async Task UntilHeardAsync()
    {
        while (IsSilent)
        {
            await Task.Delay(50, _cut.Token);
        }
    }

    private async Task CopyAsync(Stream from, Stream to)
    {
        byte[] buffer = new byte[16 << 10];
        for (int count; (count = await from.ReadAsync(buffer, _cut.Token)) > 0;)
        {
            Interlocked.Add(ref _bytes, count);
            await to.WriteAsync(buffer.AsMemory(0, IsSilent ? 0 : count), _cut.Token);
            if (Interlocked.Increment(ref _pieces) == CutAt.Pieces)
            {
                _cut.CancelAfter(CutAt.Milliseconds);
            }
        }
    }
}
