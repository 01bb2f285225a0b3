using GitEmit.Deploy;
using GitEmit.Deploy.Fleet.Sessions;
using GitEmit.Deploy.Fleet.Ssh;
using GitEmit.Objects;

namespace GitEmit.Fuzz;

public sealed class SshRequestTarget : FuzzTarget
{
    public override string Name => "ssh-request";

    public override IEnumerable<byte[]> Seeds
    {
        get
        {
            var options = new DeployOptions { Revision = "live", Shared = ["logs/"], Check = new Uri("http://localhost/"), CheckTimeout = TimeSpan.FromSeconds(2), Releases = 3 };
            return [RequestFormat.Write(new Opening("/srv/app", new RootRequest(options) { Source = "app.git" }, TimeSpan.FromMinutes(2), IsServed: true))];
        }
    }

    public override void Parse(byte[] input)
    {
        Opening opening = RequestFormat.Read(input);
        opening.Request.Options.Validate();
        Require(RequestFormat.Read(RequestFormat.Write(opening)).Root == opening.Root);
    }
}

public sealed class SshReplyTarget : FuzzTarget
{
    public override string Name => "ssh-reply";

    public override IEnumerable<byte[]> Seeds
    {
        get
        {
            var id = ObjectId.Compute(ObjectFormat.Sha1, ObjectType.Blob, "hello"u8);
            var label = new ReleaseLabel("Shop") { Version = "1.0", SourceCommit = id.ToString(), HasLocalChanges = false };
            var release = new KeptRelease("abc", id, id) { Signer = new Signer("build", "SHA256:key"), Label = label };
            var error = new GitEmitDiagnostic(ErrorCode.TrialFailed, "It ended.");
            var status = new RootStatus(release, false, "Invalid") { Modified = ["a"], Releases = [release], LastFailure = new DeployFailure(default, id, error) };
            return
            [
                ReplyFormat.Write(new RootReply { Status = status, Error = error }),
                ReplyFormat.Write(new RootReply { Result = new DeployResult(DeployOutcome.Deployed, release, release, [error]) }),
            ];
        }
    }

    public override void Parse(byte[] input)
    {
        RootReply reply = ReplyFormat.Read(input, "the input");
        Require(!$"{reply.Error} {reply.Result} {reply.Status?.Report} {reply.Status?.Current?.Title}".Contains('\e'));
    }
}

/// <summary>The greeting, and the packets behind it.</summary>
public sealed class SshLinkTarget : FuzzTarget
{
    public override string Name => "ssh-link";

    public override IEnumerable<byte[]> Seeds => [[.. "hello"u8, .. Greeting.Bytes, .. "0006o1000ad1data00000008n0hi0007p0{0007m0}0006c10006s0"u8]];

    public override void Parse(byte[] input)
    {
        var stream = new MemoryStream(input);
        Greeting.ReadAsync(stream).GetAwaiter().GetResult();
        using var link = new Link(stream, Stream.Null, "the input", TimeSpan.FromMinutes(1))
        {
            OnNote = _ => { },
            OnStop = () => { },
            OnOpen = conversation => conversation.End(),
        };
        link.Start();
        if (link.Ended.GetAwaiter().GetResult() is { } refusal)
        {
            Require(refusal.Code == ErrorCode.ProtocolError);
            throw refusal;
        }
    }
}
