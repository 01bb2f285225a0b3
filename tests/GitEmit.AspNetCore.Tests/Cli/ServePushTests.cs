using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.RegularExpressions;
using GitEmit.Testing.Servers;

namespace GitEmit.AspNetCore.Tests.Cli;

public sealed class ServePushTests : IDisposable
{
    private const string Token = "s3cret:t0ken-\u00e4-that-is-long";

    private readonly TempFolder _temp = new();

    public void Dispose() => _temp.Dispose();

    [Fact]
    public async Task A_new_repository_takes_pushes_and_every_request_needs_the_password()
    {
        using ServerProcess server = Serve(out string url, "--accept-push", "--object-format", "sha256", "--urls", "0");
        _temp.Write("publish/app.txt", "app");
        Command push = Command.GitEmit("push", _temp["publish"], url, "--branch", "main");

        Assert.Contains("GITEMIT402", (push with { Environment = new() { ["GITEMIT_TOKEN"] = "wrong" } }).Run().Expect(2).Error);
        (push with { Environment = new() { ["GITEMIT_TOKEN"] = Token } }).Run().Expect();
        Git.Command(null, "ls-remote", url).Run().Expect(128);
        Git.Run(null, "clone", "-q", WithPassword(url), _temp["clone"]);

        Assert.Equal(("app", "sha256"), (File.ReadAllText(_temp["clone/app.txt"]), Git.Run(_temp["clone"], "rev-parse", "--show-object-format")));
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8 });
        foreach (string header in new[] { "", "Bearer", "Basic !", "Basic Og==", $"Bearer {Token[..^1]}", $"Other {Token}", $"bearer {Token}" })
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, url + "/HEAD");
            request.Headers.TryAddWithoutValidation("Authorization", header);
            Assert.Equal(header == $"bearer {Token}" ? HttpStatusCode.OK : HttpStatusCode.Unauthorized, (await client.SendAsync(request)).StatusCode);
        }

        await TestApp.Until(() => server.Output.Contains("wrong password from 127.0.0.1"));
        Assert.DoesNotContain("t0ken", server.Output);
    }

    [Fact]
    public void The_password_alone_makes_a_private_server_that_takes_no_push()
    {
        History.Commit(History.Init(_temp["served.git"]), ("a", "a"));
        using ServerProcess server = Serve(out string url, "--urls", "0");

        Git.Command(null, "ls-remote", url).Run().Expect(128);
        Assert.Contains("refs/heads/main", Git.Run(null, "ls-remote", WithPassword(url)));
        Assert.Contains("read-only", Git.Command(_temp["served.git"], "push", WithPassword(url), "main:other").Run().Expect(128).Error);
    }

    [SkippableTheory]
    [InlineData("pem")]
    [InlineData("pfx")]
    public void Git_pushes_signed_releases_over_tls(string kind)
    {
        var build = new Releaser(_temp, "build");
        string[] certificate = WriteCertificate(kind);
        using ServerProcess server = Serve(out string url, ["--accept-push", "--signers", build.PublicKey, "--urls", "0", .. certificate]);
        string local = History.Init(_temp["local.git"]), signed = build.Commit(local, ("a", "a"));
        Command push = Git.Command(local, "push", WithPassword(url), "main");
        push.Environment["GIT_SSL_CAINFO"] = _temp["root.pem"];

        push.Run().Expect();
        History.Commit(local, ("a", "b"));

        Assert.StartsWith("https://", url);
        Assert.Contains("GITEMIT212", push.Run().Expect(1).Error);
        Assert.Equal(signed, Git.Run(_temp["served.git"], "rev-parse", "main"));
    }

    [Theory]
    [InlineData("GITEMIT501", null, "--accept-push")]
    [InlineData("GITEMIT501", " ")]
    [InlineData("GITEMIT407", Token, "--accept-push", "--urls", "127.0.0.1:0;*:0")]
    [InlineData("GITEMIT011", Token, "--signers", "text")]
    [InlineData("GITEMIT011", Token, "--accept-push", "--certificate", "text")]
    [InlineData("GITEMIT011", Token, "--accept-push", "--certificate", "text", "--urls", "http://localhost:0")]
    [InlineData("GITEMIT005", Token, "--accept-push", "--certificate", "absent")]
    public void A_server_that_would_not_be_safe_neither_starts_nor_creates_anything(string code, string token, params string[] arguments)
    {
        _temp.Write("text", "text");
        Command serve = Command.GitEmit(["serve", "served.git", .. arguments]) with { Folder = _temp.Root, Timeout = TimeSpan.FromMinutes(1), Environment = new() { ["GITEMIT_PUSH_TOKEN"] = token } };

        Assert.Matches($"^error {code}: .*\n$", serve.Run().Expect(2).Error);
        Assert.False(Path.Exists(_temp["served.git"]));
    }

    [SkippableFact]
    public void Git_pushes_and_clones_through_a_proxy_that_mounts_it_elsewhere()
    {
        using ServerProcess server = Serve(out string url, "--accept-push", "--urls", "0");
        using var nginx = new NginxServer($"location /team/app.git/ {{ proxy_pass {url}/; }}");
        string proxied = WithPassword($"{nginx.Origin}/team/app.git"), local = History.Grow(History.Init(_temp["local.git"]), 0, 3);
        History.Commit(local, ("large", History.Noise(2 << 20)));

        Git.Run(local, "push", "-q", "--mirror", proxied);
        Git.Run(null, "clone", "-q", "--bare", proxied, _temp["clone.git"]);

        Assert.Equal(History.Describe(local), History.Describe(_temp["clone.git"]));
    }

    private static string WithPassword(string url) => url.Replace("://", $"://anyone:{Uri.EscapeDataString(Token)}@");

    private static X509Certificate2 Issue(string name, X509Certificate2 issuer, bool isAuthority)
    {
        var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(isAuthority ? new X509BasicConstraintsExtension(true, false, 0, true) : names.Build());
        return issuer is null
            ? request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1))
            : request.Create(issuer, issuer.NotBefore, issuer.NotAfter, [1]).CopyWithPrivateKey(key);
    }

    /// <summary>The client knows only the root, so the server has to send the certificate in between.</summary>
    private string[] WriteCertificate(string kind)
    {
        using X509Certificate2 root = Issue("root", null, true), between = Issue("between", root, true), own = Issue("own", between, false);
        _temp.Write("root.pem", root.ExportCertificatePem());
        if (kind == "pfx")
        {
            return ["--certificate", _temp.Write("own.pfx", new X509Certificate2Collection { X509CertificateLoader.LoadCertificate(between.RawData), own }.Export(X509ContentType.Pkcs12, "secret"))];
        }

        // As Windows PowerShell saves it.
        File.WriteAllText(_temp["own.pem"], $"{own.ExportCertificatePem()}\n{between.ExportCertificatePem()}\n".ReplaceLineEndings("\r\n"), Encoding.Unicode);
        return ["--certificate", _temp["own.pem"], "--certificate-key", _temp.Write("own.key", own.GetECDsaPrivateKey().ExportPkcs8PrivateKeyPem())];
    }

    private ServerProcess Serve(out string url, params string[] arguments)
    {
        Command serve = Command.GitEmit(["serve", _temp["served.git"], .. arguments]) with { Environment = new() { ["GITEMIT_PUSH_TOKEN"] = Token + "\r\n", ["GITEMIT_CERTIFICATE_PASSWORD"] = "secret" } };
        var server = new ServerProcess(serve, output => output.Contains("/repo.git"));
        url = Regex.Match(server.Output, @"http\S+").Value;
        return server;
    }
}
