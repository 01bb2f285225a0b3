using System.Net;
using System.Text.RegularExpressions;
using GitEmit.Testing.Servers;

namespace GitEmit.Package.Tests;

public sealed partial class HostingTests
{
    /// <summary>Does what systemd does for a socket's service: holds the socket, and starts the app again whenever it ends.</summary>
    private const string SocketHolder = """
        import os, socket, sys
        held = socket.create_server(("127.0.0.1", 0), backlog=512)
        print("port", held.getsockname()[1], flush=True)
        for start in range(8):
            if os.fork() == 0:
                os.dup2(held.fileno(), 3)
                os.set_inheritable(3, True)
                os.chdir(sys.argv[1])
                os.execve("Shop", ["Shop"], dict(os.environ, LISTEN_PID=str(os.getpid()), LISTEN_FDS="1"))
            os.wait()
        """;

    private const string Services = """
        builder.Services.AddAuthentication().AddCookie();
        builder.Services.AddHealthChecks().AddGitDeployment(GitContent.Manifest);
        if (File.Exists("../../shared/takes-the-socket")) builder.WebHost.ConfigureKestrel(options => options.UseSystemd());
        """;

    private const string Endpoints = """
        app.MapHealthChecks("/health");
        app.MapGet("/in", () => Results.SignIn(new(new System.Security.Claims.ClaimsIdentity([new("name", "alice")], "test"))));
        app.MapPost("/who", (HttpContext context) => context.User.FindFirst("name")?.Value ?? "nobody");
        app.MapGet("/pid", () => Environment.ProcessId);
        app.MapGet("/stop", (IHostApplicationLifetime lifetime) => lifetime.StopApplication());
        app.MapGet("/read", () => Results.Stream(GitContent.OpenRead("~/css/site.css")));
        """;

    /// <summary>There the app gets the assembly for .NET 8, and has assets to map all the same.</summary>
    [SkippableFact]
    [Trait("Suite", "Slow")]
    public Task So_it_does_on_NET_9() => An_mvc_app_goes_through_a_release_and_restarts_with_no_failed_request_and_nobody_signed_out(9);

    [SkippableTheory]
    [InlineData(10)]
    public async Task An_mvc_app_goes_through_a_release_and_restarts_with_no_failed_request_and_nobody_signed_out(int sdk)
    {
        Prerequisite.Unix("socket activation");
        string python = Prerequisite.Program("python3");
        using TemplateApp shop = NewShop(sdk);
        Sandbox box = shop.Box;
        shop.Release("--shared", "wwwroot/config.json");
        string config = $$"""{ "server": "{{new string('x', 200)}}" }""";
        box.Write("server/shared/wwwroot/config.json", config);

        // Its user has no home.
        var environment = new Dictionary<string, string>(box.Environment) { ["HOME"] = box["nowhere"], ["LOCALAPPDATA"] = null, ["STATE_DIRECTORY"] = null };
        environment.Remove("PATH");
        using var server = new ServerProcess(
            new Command(python, "-c", SocketHolder, box["server/current"]) { Environment = environment }, output => output.Contains("Application started"));
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri($"http://127.0.0.1:{server.Output.Split()[1]}") };
        await client.GetStringAsync("/in");
        string oldStyles = FingerprintedStyles(box);
        string oldText = await client.GetStringAsync(oldStyles);
        box.Write("Shop/wwwroot/css/site.css", "body { color: green }");
        shop.Release("--shared", "wwwroot/config.json");

        using var restarted = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        Task load = Task.WhenAll(Enumerable.Range(0, 4).Select(_ => AskWhoAsync(client, restarted.Token)));
        await RestartAsync(client);
        box.Write("server/shared/takes-the-socket", "");
        await RestartAsync(client);
        await RestartAsync(client);
        await restarted.CancelAsync();
        await load;

        Assert.NotEqual(oldStyles, FingerprintedStyles(box));
        Assert.Equal(oldText, await client.GetStringAsync(oldStyles));
        Assert.Equal("body { color: green }", await client.GetStringAsync("/read"));
        Assert.Equal(Git.Run(box.Root, "hash-object", "Shop/wwwroot/css/site.css"), Id().Match(await client.GetStringAsync("/")).Groups[1].Value);
        Assert.Equal("Healthy", await client.GetStringAsync("/health"));
        Assert.Equal(
            $$"""{"app":"Shop","version":"1.2.0","sourceCommit":"{{TemplateApp.Source}}","treeId":"{{box.TreeOf("publish.git")}}","commitId":"{{box.Git("publish.git", "rev-parse", "main")}}"}""",
            await client.GetStringAsync("/version"));
        client.DefaultRequestHeaders.Add("Accept-Encoding", "br, gzip");
        Assert.Equal(config, await client.GetStringAsync("/config.json"));
        Assert.InRange(Directory.GetFiles(box["publish"], "GitEmit*").Sum(path => new FileInfo(path).Length), 1, 1_000_000);

        // A trial listens where the deploy asks, though the app's settings name the port that the live release holds.
        string trialUrl = $"http://127.0.0.1:{ServerProcess.FreePort()}";
        (environment["GITEMIT_TRY_URL"], environment["Kestrel__Endpoints__Own__Url"]) = (trialUrl, client.BaseAddress.ToString());
        using var trial = new ServerProcess(
            new Command(box["server/current/Shop"]) { Folder = box["server/current"], Environment = environment }, output => output.Contains("Application started"));
        Assert.Equal("Healthy", await client.GetStringAsync(trialUrl + "/health"));

        // A view is checked as any other code is.
        shop.Edit("Views/Home/Index.cshtml", "css/site.css", "css/stie.css");
        Assert.Matches(@"Index\.cshtml\(\d+,\d+\): error GITEMIT203: .* Did you mean 'wwwroot/css/site.css'\?", box.TryDotnet("build", "Shop", "-c", "Release").Expect(1).Output);
    }

    private static TemplateApp NewShop(int sdk)
    {
        var shop = new TemplateApp("mvc", ["GitEmit", "GitEmit.Hosting"], sdk);
        shop.SetProperties("<GitEmitVerifyAtStart>true</GitEmitVerifyAtStart>");
        shop.Edit("Program.cs", "var app =", $"{TemplateApp.Example("docs/hosting.md", "UseGitEmit")}{Services}\nvar app =");
        shop.Edit("Program.cs", "app.Run();", $"{TemplateApp.Example("docs/generated-code.md", "/version")}{Endpoints}\napp.Run();");
        shop.Edit("Views/Home/Index.cshtml", "Welcome", """id=@GitContent.IdOf("wwwroot/css/site.css")""");
        shop.Box.Write("Shop/wwwroot/config.json", "{}");
        return shop;
    }

    private static string FingerprintedStyles(Sandbox box) => Styles().Match(File.ReadAllText(box["publish/Shop.staticwebassets.endpoints.json"])).Value;

    /// <summary>The client never repeats a request that has a body, so a connection that is closed under it fails the test.</summary>
    private static async Task AskWhoAsync(HttpClient client, CancellationToken until)
    {
        while (!until.IsCancellationRequested)
        {
            using HttpResponseMessage response = await client.PostAsync("/who", new StringContent("?"), CancellationToken.None);
            Assert.Equal((HttpStatusCode.OK, "alice"), (response.StatusCode, await response.Content.ReadAsStringAsync(CancellationToken.None)));
        }
    }

    private static async Task RestartAsync(HttpClient client)
    {
        string before = await client.GetStringAsync("/pid");
        await client.GetStringAsync("/stop");
        for (int asked = 0; await client.GetStringAsync("/pid") == before; asked++)
        {
            Assert.InRange(asked, 0, 1000);
            await Task.Delay(20);
        }
    }

    [GeneratedRegex(@"css/site\.\w+\.css")]
    private static partial Regex Styles();

    [GeneratedRegex(@"id=([0-9a-f]{40})")]
    private static partial Regex Id();
}
