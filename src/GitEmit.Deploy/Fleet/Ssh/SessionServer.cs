using GitEmit.Deploy.Fleet.Sessions;
using GitEmit.Objects;
using GitEmit.Remote;

namespace GitEmit.Deploy.Fleet.Ssh;

/// <summary>The server's end: runs the steps that an <see cref="SshSession"/> asks for, until that hangs up.</summary>
internal static class SessionServer
{
    public static async Task RunAsync(Stream input, Stream output, CancellationToken cancellationToken)
    {
        await output.WriteAsync(Greeting.Bytes, cancellationToken).ConfigureAwait(false);
        await output.FlushAsync(cancellationToken).ConfigureAwait(false);

        // The link may call on this for as long as the stream is open, so it is not disposed.
        var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        using var link = new Link(input, output, RequestFormat.Sender, new RemoteOptions().Timeout) { OnStop = () => _ = stop.CancelAsync() };
        link.Start();
        try
        {
            if (await link.ReceiveAsync().WaitAsync(cancellationToken).ConfigureAwait(false) is { } first)
            {
                await ServeAsync(link, RequestFormat.Read(first), stop, cancellationToken).ConfigureAwait(false);
            }
        }
        catch (GitEmitException exception)
        {
            await link.SendMessageAsync(ReplyFormat.Write(new RootReply { Error = exception.Diagnostic })).ConfigureAwait(false);
        }
    }

    private static async Task ServeAsync(Link link, Opening opening, CancellationTokenSource stop, CancellationToken cancellationToken)
    {
        link.SetPatience(opening.Patience);
        var session = new LocalSession(opening.Root, opening.Request, Say, stop.Token)
        {
            IsAlone = true,
            OpenServed = opening.IsServed ? revision => ServedSource.OpenAsync(link, opening, revision, stop.Token) : null,
        };
        await using (session.ConfigureAwait(false))
        {
            RootStep step = RootStep.Open;
            while (true)
            {
                RootReply reply = await RunStepAsync(link, session, step, stop).ConfigureAwait(false);
                await link.SendMessageAsync(ReplyFormat.Write(reply)).ConfigureAwait(false);
                if (await link.ReceiveAsync().WaitAsync(cancellationToken).ConfigureAwait(false) is not { } next)
                {
                    return;
                }

                step = RequestFormat.ReadStep(next);
            }
        }

        void Say(string text) => link.SendAsync(Frame.Note, 0, GitText.Encode(text)).GetAwaiter().GetResult();
    }

    /// <summary>A cut stops a download. A switch is seen through, with its own check and way back: the release is no worse for a bad line.</summary>
    private static async Task<RootReply> RunStepAsync(Link link, LocalSession session, RootStep step, CancellationTokenSource stop)
    {
        Task<RootReply> running = Task.Run(() => session.RunAsync(step));
        bool isSwitch = step is RootStep.Switch or RootStep.RollBack;
        if (!isSwitch && await Task.WhenAny(running, link.Ended).ConfigureAwait(false) != running)
        {
            await stop.CancelAsync().ConfigureAwait(false);
        }

        return await running.ConfigureAwait(false);
    }
}
