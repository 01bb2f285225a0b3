using System.Net.Http.Headers;
using System.Text.RegularExpressions;
using GitEmit.Testing.Servers;

namespace GitEmit.AspNetCore.Tests.Cli;

/// <summary>Who may read and push, and which releases <c>serve</c> and <c>site</c> take.</summary>
public sealed class ServeTrustTests : IDisposable
{
    private const string PushToken = "push-0123456789abcdef", ReadToken = "read-0123456789abcdef";

    private readonly TempFolder _temp = new();

    public ServeTrustTests() => _temp.Write("publish/index.html", "one");

    private string Repo => _temp["served.git"];

    public void Dispose() => _temp.Dispose();

    [Fact]
    public async Task The_readers_password_reads_and_does_not_push()
    {
        using ServerProcess server = Serve(PushToken, ReadToken, out string url);
        Tool(PushToken, "push", "publish", url, "--branch", "main").Expect();
        _temp.Write("publish/index.html", "two");

        Tool(ReadToken, "checkout", url, "live").Expect();
        Git.Run(null, "clone", "-q", url.Replace("://", $"://reader:{ReadToken}@"), _temp["clone"]);

        Assert.Contains("only reads", Tool(ReadToken, "push", "publish", url, "--branch", "main").Expect(2).Error);
        Assert.Contains("only reads", Git.Command(_temp["clone"], "push", "origin", "main:other").Run().Expect(128).Error);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        client.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", ReadToken);
        Assert.Equal(HttpStatusCode.Forbidden, (await client.PostAsync(url + "/git-receive-pack", new ByteArrayContent([]))).StatusCode);
        Assert.Equal(("refs/heads/main", "one"), (Git.Run(Repo, "for-each-ref", "--format=%(refname)"), Git.Run(Repo, "show", "main:index.html")));
        Assert.DoesNotContain("GITEMIT503", server.Output);
    }

    [Theory]
    [InlineData(PushToken, PushToken, "every reader could push")]
    [InlineData(PushToken, " ", "Set GITEMIT_READ_TOKEN")]
    [InlineData(null, ReadToken, "--accept-push needs a password")]
    public void Passwords_that_protect_less_than_they_seem_to_stop_the_server(string push, string read, string cause) =>
        Assert.Contains(cause, ServeCommand(push, read).Run().Expect(2).Error);

    [Theory]
    [InlineData("x")]
    [InlineData(PushToken)]
    public async Task Wrong_guesses_get_few_answers_however_many_are_sent_at_once(string token)
    {
        using ServerProcess server = Serve(token, null, out string url);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });

        HttpStatusCode[] answers = await Task.WhenAll(Enumerable.Range(0, 100).Select(guess => AskAsync($"guess-{guess}")));

        Assert.InRange(answers.Count(status => status == HttpStatusCode.Unauthorized), 1, 50);
        Assert.Contains(HttpStatusCode.TooManyRequests, answers);
        Assert.Equal(HttpStatusCode.OK, await AskAsync(token));
        Assert.Equal(token == "x", server.Output.Contains("GITEMIT503"));

        async Task<HttpStatusCode> AskAsync(string password)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, url + "/HEAD") { Headers = { Authorization = new("Bearer", password) } };
            return (await client.SendAsync(request)).StatusCode;
        }
    }

    [SkippableFact]
    public void With_an_app_a_ref_moves_only_to_what_was_signed_for_it()
    {
        string[] sign = ["--sign", _temp["key"]];
        using ServerProcess server = Serve(PushToken, null, out string url, "--signers", new Releaser(_temp, "key").PublicKey, "--app", "Shop");
        Tool(PushToken, ["push", "publish", url, "--branch", "preview", "--app", "Shop", "--tag", "v1", .. sign]).Expect();

        Assert.Contains("GITEMIT219", Tool(PushToken, ["push", "publish", url, "--branch", "live", "--app", "Worker", .. sign]).Expect(2).Error);
        Assert.Contains("GITEMIT220", Tool(PushToken, "ref", "set", url, "live", "preview").Expect(2).Error);
        Assert.Contains("GITEMIT220", Tool(PushToken, "ref", "set", url, "tags/v2", "preview").Expect(2).Error);
        Tool(PushToken, ["promote", url, "v1", "--to", "live", .. sign]).Expect();

        Assert.Equal(Git.Run(Repo, "rev-parse", "v1^{tree}"), Git.Run(Repo, "rev-parse", "live^{tree}"));
        Git.Fsck(Repo);
    }

    [Fact]
    public void One_push_cannot_create_a_branch_and_a_tag_of_one_name()
    {
        using ServerProcess server = Serve(PushToken, null, out string url);
        string local = History.Init(_temp["local.git"]);
        History.Commit(local, ("a", "a"));

        Git.Command(local, "push", url.Replace("://", $"://any:{PushToken}@"), "main:refs/heads/live", "main:refs/tags/live").Run().Expect(1);

        Assert.Single(Git.Run(Repo, "for-each-ref").Split('\n'));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_site_follows_its_branch_past_a_tag_of_that_name_and_stays_off_a_preview(bool isRemote)
    {
        var key = new Releaser(_temp, "key");
        Release("live", "one");
        using var remote = new TestApp(app => app.MapGitRepository("/repo.git", Repo));
        using var app = new TestApp(app => app.UseGitSite(site =>
        {
            (site.Source, site.Ref, site.Folder) = (isRemote ? remote.Url + "/repo.git" : Repo, "live", "www");
            (site.Signers, site.App, site.PollInterval) = (key.Signers, "Shop", TimeSpan.FromMilliseconds(50));
        }));
        Assert.Equal("200 one", await app.ReadAsync("/"));

        Git.Run(Repo, "tag", "live", "live");
        Release("live", "two");
        await TestApp.Until(async () => await app.ReadAsync("/") == "200 two");
        Release("preview", "three");
        Git.Run(Repo, "update-ref", "refs/heads/live", "preview");
        await TestApp.Until(() => app.Log.Any(line => line.Contains("GITEMIT220")));

        Assert.Equal("200 two", await app.ReadAsync("/"));
        Assert.Single(app.Log, line => line.Contains("GITEMIT222"));
        Assert.Contains("GITEMIT219", Tool(null, "site", Repo, "--ref", "preview:www", "--app", "Other", "--urls", "0").Expect(2).Error);

        void Release(string branch, string text)
        {
            _temp.Write("publish/index.html", text);
            Tool(null, "emit", "publish", "--repo", Repo, "--history", "--branch", branch, "--prefix", "www", "--app", "Shop", "--sign", "key").Expect();
        }
    }

    private CommandResult Tool(string token, params string[] arguments) =>
        (Command.GitEmit(arguments) with { Folder = _temp.Root, Environment = new() { ["GITEMIT_TOKEN"] = token } }).Run();

    private Command ServeCommand(string push, string read, params string[] arguments) =>
        Command.GitEmit(["serve", Repo, "--accept-push", "--urls", "0", .. arguments]) with
        {
            Environment = new() { ["GITEMIT_PUSH_TOKEN"] = push, ["GITEMIT_READ_TOKEN"] = read },
        };

    private ServerProcess Serve(string push, string read, out string url, params string[] arguments)
    {
        var server = new ServerProcess(ServeCommand(push, read, arguments), output => output.Contains("/repo.git"));
        url = Regex.Match(server.Output, @"http\S+").Value;
        return server;
    }
}
