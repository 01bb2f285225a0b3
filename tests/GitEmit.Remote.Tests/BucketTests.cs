using GitEmit.Remote.Tests.Support;
using GitEmit.Snapshots;
using GitEmit.Storage;
using GitEmit.Testing.Servers;

namespace GitEmit.Remote.Tests;

/// <summary>The recipes of <c>docs/updates.md</c>, with rclone and a real S3 server on loopback.</summary>
public sealed class BucketTests : IDisposable
{
    private const string User = "releaser";
    private const string Password = "a-long-enough-password";

    private const string PublicReading =
        """{"Version":"2012-10-17","Statement":[{"Effect":"Allow","Principal":"*","Action":"s3:GetObject","Resource":"arn:aws:s3:::releases/app.git/*"}]}""";

    private static readonly string[] Recipes =
        [.. File.ReadAllText(Path.Combine(Prerequisite.RepositoryRoot, "docs/updates.md")).Split("```sh\n")[1..].Select(block => block.Split("```")[0])];

    private readonly TempFolder _temp = new();
    private byte[] _app = Binaries.Noise(300_000);
    private int _port;

    [SkippableFact]
    public async Task A_bucket_is_readable_after_every_step_of_the_upload_and_serves_patches_and_signed_links()
    {
        using ServerProcess minio = StartBucket();
        string url = $"http://127.0.0.1:{_port}/releases/app.git";
        Release(1);
        Run(Recipes[0]);
        await CheckoutAsync(url[..^".git".Length], "server");

        // After each line of the upload, a new server can get a whole release.
        Release(2);
        Run(Recipes[0].Replace("\nrclone ", $"\ngitemit checkout {url} fresh-$((++step)); rclone "));
        Assert.InRange(await CheckoutAsync(url, "server"), 100, 1000);

        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        string pack = Path.GetFileName(Directory.GetFiles(_temp["app.git/objects/pack"], "*.pack").Single());
        Assert.Equal("no-cache", (await client.GetAsync($"{url}/info/refs")).Headers.CacheControl.ToString());
        Assert.Equal(TimeSpan.FromDays(365), (await client.GetAsync($"{url}/objects/pack/{pack}")).Headers.CacheControl.MaxAge);
        Assert.Single(Run("rclone lsf bucket:releases/app.git/objects/pack").Split('\n'), name => name.EndsWith(".pack", StringComparison.Ordinal));
        Git.Run(null, "clone", "-q", url, _temp["clone"]);

        Release(3);
        Run(Recipes[1].Replace("20", "1") + Recipes[0]);
        await CheckoutAsync(url, "server");
        Assert.Equal(2, Run($"gitemit log {url} --json").Split("\"parents\"").Length - 1);

        string link = Run("gitemit emit publish --repo app.git --bundle app.bundle >&2; rclone copy app.bundle bucket:releases; rclone link --expire 1h bucket:releases/app.bundle").Trim();
        await CheckoutAsync(link, "by-link");
        GitEmitException refusal = await Assert.ThrowsAsync<GitEmitException>(() => CheckoutAsync(link[..^4] + "0000", "by-link"));
        Assert.Contains("HTTP 403", refusal.Message);
        Assert.DoesNotContain("X-Amz", refusal.ToString());
    }

    [SkippableFact]
    public void A_host_of_somebody_else_s_is_trimmed_by_starting_afresh()
    {
        Git.Run(_temp.Root, "init", "-q", "--bare", "host.git");
        for (int number = 0; number < 2; number++)
        {
            Release(number);
            Run($"gitemit push publish host.git --branch main --tag v{number}.0.0");
        }

        Run(Recipes[2].Replace("https://example.com/team/releases.git", "host.git"));

        Assert.Equal(("1", "v0.0.0"), (Git.Run(_temp["host.git"], "rev-list", "--count", "main"), Git.Run(_temp["host.git"], "tag")));
    }

    public void Dispose() => _temp.Dispose();

    private ServerProcess StartBucket()
    {
        string minio = Prerequisite.FromConda("minio", "bin/minio");
        Prerequisite.FromConda("rclone", "bin/rclone");
        Dictionary<string, string> variables = new()
        {
            ["HOME"] = _temp.Root,
            ["MINIO_ROOT_USER"] = User,
            ["MINIO_ROOT_PASSWORD"] = Password,
            ["MINIO_BROWSER"] = "off",
            ["MINIO_UPDATE"] = "off",
        };
        var server = ServerProcess.Listen(
            port => new Command(minio, "server", _temp.Folder("data"), "--address", $"127.0.0.1:{port}") { Environment = variables },
            output => output.Contains("API:", StringComparison.Ordinal),
            out _port);
        string put = $"curl -fsS --noproxy '*' -X PUT --aws-sigv4 aws:amz:us-east-1:s3 -u {User}:{Password} -H 'x-amz-content-sha256: UNSIGNED-PAYLOAD'";
        try
        {
            Run($"rclone mkdir bucket:releases; {put} --data-binary '{PublicReading}' 'http://127.0.0.1:{_port}/releases?policy='");
            return server;
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    private void Release(int number)
    {
        _app = Binaries.Recompiled(_app, number);
        File.WriteAllBytes(Path.Combine(_temp.Folder("publish"), "app.dll"), _app);
    }

    /// <summary>Returns the length of the largest download.</summary>
    private async Task<long> CheckoutAsync(string url, string folder)
    {
        var received = new Received();
        using IRepositorySource source = await RemoteRepository.OpenAsync(url, new RemoteOptions { Progress = received });
        await source.CheckoutAsync(_temp[folder]);
        Assert.Equal(_app, File.ReadAllBytes(_temp[folder + "/app.dll"]));
        return received.Most;
    }

    private string Run(string commands)
    {
        Command tool = Command.GitEmit();
        string rclone = Path.Combine(Prerequisite.RepositoryRoot, "artifacts/conda/rclone/bin/rclone");
        string functions = $"gitemit() {{ '{tool.Program}' {string.Concat(tool.Arguments.Select(argument => $"'{argument}'"))} \"$@\"; }}\nrclone() {{ '{rclone}' \"$@\"; }}\n";
        Dictionary<string, string> variables = new()
        {
            ["RCLONE_CONFIG"] = "/dev/null",
            ["RCLONE_CONFIG_BUCKET_TYPE"] = "s3",
            ["RCLONE_CONFIG_BUCKET_PROVIDER"] = "Minio",
            ["RCLONE_CONFIG_BUCKET_ENV_AUTH"] = "false",
            ["RCLONE_CONFIG_BUCKET_REGION"] = "us-east-1",
            ["RCLONE_CONFIG_BUCKET_ENDPOINT"] = $"http://127.0.0.1:{_port}",
            ["RCLONE_CONFIG_BUCKET_ACCESS_KEY_ID"] = User,
            ["RCLONE_CONFIG_BUCKET_SECRET_ACCESS_KEY"] = Password,
            ["AWS_EC2_METADATA_DISABLED"] = "true",
            ["AWS_CA_BUNDLE"] = null,
        };
        return new Command(Prerequisite.Program("bash"), "-ec", functions + commands) { Folder = _temp.Root, Environment = variables }.Run().Expect().Output;
    }
}
