using System.Reflection;
using System.Text;
using GitEmit.Deploy.Fleet.Sessions;
using GitEmit.Deploy.Fleet.Ssh;
using GitEmit.Objects;

namespace GitEmit.Deploy.Tests;

public sealed class MessageTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    [Fact]
    public void Every_option_reaches_a_server_as_it_was_given_and_so_does_a_default()
    {
        var random = new Random(1);
        string[] staying = ["Signers", "Remote", "Progress", "OnWaiting", "VerifyEvery"];
        for (int round = 0; round < 200; round++)
        {
            var options = new DeployOptions { Shared = [Text(random), Text(random)], Check = new Uri("http://a:b@localhost/c?d"), CheckTimeout = TimeSpan.FromSeconds(30), Releases = 5 };
            PropertyInfo[] sent = [.. typeof(DeployOptions).GetProperties().Where(property => !staying.Contains(property.Name))];
            foreach (PropertyInfo property in sent.Where(property => property.PropertyType == typeof(string)))
            {
                property.SetValue(options, Text(random));
            }

            var opening = new Opening(Text(random), new RootRequest(options), Patience, IsServed: true);
            Opening copy = RequestFormat.Read(RequestFormat.Write(opening));
            DeployOptions onServer = copy.Request.Options.Over(new DeployOptions { CheckTimeout = Patience, Releases = 9 });

            Assert.Equal(opening.Root, copy.Root);
            Assert.All(sent, property => Assert.Equal(property.GetValue(options), property.GetValue(onServer)));
        }
    }

    [Fact]
    public void An_option_that_the_server_does_not_know_is_refused_by_name() => Assert.Contains(
        "too old for 'quorum'", Assert.Throws<GitEmitException>(() => RequestFormat.Read("""{ "root": "/srv", "quorum": 2 }"""u8.ToArray())).Message);

    [Fact]
    public void A_server_s_words_cannot_steer_the_terminal()
    {
        const string Clear = "\e[2J";
        var id = ObjectId.Compute(ObjectFormat.Sha256, ObjectType.Blob, []);
        var release = new KeptRelease(Clear, id, id) { Signer = new Signer(Clear, Clear), Label = new ReleaseLabel(Clear) { Version = Clear } };

        RootStatus status = ReplyFormat.Read(ReplyFormat.Write(new RootReply { Status = new RootStatus(release, true, Clear) { Running = Clear } }), "web1").Status;

        Assert.Equal(id, status.Current.CommitId);
        Assert.DoesNotContain('\e', $"{status.Report} {status.Running} {status.Current.Name} {status.Current.Title} {status.Current.Signer}");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(65_514)]
    [InlineData(65_515)]
    [InlineData(1_000_000)]
    public async Task A_message_of_any_length_arrives_whole(int length)
    {
        using var wire = new MemoryStream();
        using var sender = new Link(Stream.Null, wire, "the receiver", Patience);
        await sender.SendMessageAsync(Binaries.Noise(length));
        wire.Position = 0;
        using var receiver = new Link(wire, Stream.Null, "the sender", Patience);
        receiver.Start();

        Assert.Equal(Binaries.Noise(length), await receiver.ReceiveAsync());
        Assert.Null(await receiver.Ended);
    }

    [Theory]
    [InlineData("Last login: today")]
    [InlineData("0005m")]
    [InlineData("0006o1")]
    [InlineData("0006m00006m0")]
    public async Task Anything_else_ends_the_link_with_an_error(string text)
    {
        using var link = new Link(new MemoryStream(Encoding.ASCII.GetBytes(text)), Stream.Null, "web1", Patience);
        link.Start();

        Assert.Equal(ErrorCode.ProtocolError, (await link.Ended).Code);
    }

    private static string Text(Random random) => string.Concat(random.GetItems(["a", " ", "'", "\"", "\\", "\n", "$(x)", "ü", "😀", "\0"], random.Next(1, 12)));
}
