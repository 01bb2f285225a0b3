using System.Net;
using System.Net.Sockets;
using System.Text;

namespace GitEmit.Deploy.Tests;

/// <summary>Stands for the live service: answers each request on loopback with the status that a function gives for its headers.</summary>
internal sealed class Site : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public Site(Func<string, int> status)
    {
        _listener.Start();
        _ = Task.Run(() => AnswerAsync(status));
    }

    public EndPoint Address => _listener.LocalEndpoint;

    public Uri Health => new($"http://{Address}/health");

    public void Dispose() => _listener.Dispose();

    private async Task AnswerAsync(Func<string, int> status)
    {
        while (true)
        {
            using TcpClient client = await _listener.AcceptTcpClientAsync();
            try
            {
                using var reader = new StreamReader(client.GetStream());
                var headers = new StringBuilder();
                while (await reader.ReadLineAsync() is { Length: > 0 } line)
                {
                    headers.Append(line).Append('\n');
                }

                await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"HTTP/1.1 {status(headers.ToString())} X\r\nLocation: /\r\nContent-Length: 0\r\n\r\n"));
            }
            catch (IOException)
            {
                // A check whose time is up hangs up.
            }
        }
    }
}
