using System.IO.Compression;
using GitEmit.Deploy;
using Microsoft.AspNetCore.Routing;

namespace GitEmit.AspNetCore.Tests.Hosting;

public sealed class PreviousReleaseTests
{
    [SkippableFact]
    public async Task An_open_tab_gets_the_last_release_s_fingerprinted_files_and_nothing_else()
    {
        using var site = new DeployedSite();
        await site.DeployAsync(("js/a.js", "zero"));
        string last = await site.DeployAsync(("js/a.js", "one"), ("gone.js", "old"), ("cut.js", "whole"));
        using TestApp app = DeployedSite.Start(await site.DeployAsync(("js/a.js", "two")));
        File.WriteAllText(Path.Join(last, "wwwroot/cut.js"), "who");

        using HttpResponseMessage earlier = await app.GetAsync("/js/a.one.js");
        Assert.Equal(("one", "max-age=31536000, immutable"), (await earlier.Content.ReadAsStringAsync(), $"{earlier.Headers.CacheControl}"));
        Assert.Equal("200 old", await app.ReadAsync("/gone.old.js", "Accept-Encoding: gzip;q=0"));
        Assert.Equal("200 two", await app.ReadAsync("/js/a.js"));
        Assert.Equal("200 two", await app.ReadAsync("/js/a.two.js"));
        foreach (string path in (string[])["/gone.js", "/gone.js.gz", "/js/a.zero.js", "/cut.whole.js", "/x/js/a.one.js", "/a.one.js", "/appsettings.json"])
        {
            Assert.Equal($"{path} 404", $"{path} {await app.ReadAsync(path)}");
        }

        Assert.Equal(HttpStatusCode.NotFound, (await app.SendAsync(HttpMethod.Post, "/js/a.one.js")).StatusCode);
        Directory.Delete(last, recursive: true);
        Assert.Equal("404", await app.ReadAsync("/js/a.one.js"));
    }

    [SkippableFact]
    public async Task They_come_compressed_and_below_the_app_s_base()
    {
        using var site = new DeployedSite();
        string text = new('a', 100);
        await site.DeployAsync(("a.js", text));
        using TestApp app = DeployedSite.Start(await site.DeployAsync(("a.js", "two")), app =>
        {
            app.UsePathBase("/shop");
            DeployedSite.MapAssets(app);
        });

        using HttpResponseMessage response = await app.GetAsync($"/shop/a.{text}.js", "Accept-Encoding: br, gzip");

        Assert.Equal(["gzip"], response.Content.Headers.ContentEncoding);
        using var unpacked = new StreamReader(new GZipStream(await response.Content.ReadAsStreamAsync(), CompressionMode.Decompress));
        Assert.Equal(text, await unpacked.ReadToEndAsync());
    }

    [SkippableFact]
    public async Task They_and_shared_files_are_as_protected_as_the_app_s_own()
    {
        using var site = new DeployedSite { Shared = ["wwwroot/admin/config.json"] };
        await site.DeployAsync(("a.js", "one"), ("admin/b.js", "one"), ("admin/gone.js", "old"), ("admin/config.json", "built"));
        using TestApp app = DeployedSite.Start(
            await site.DeployAsync(("a.js", "two"), ("admin/b.js", "two"), ("admin/config.json", "built")),
            app => DeployedSite.MapAssets(app).Add(endpoint =>
            {
                if (((RouteEndpointBuilder)endpoint).RoutePattern.RawText.StartsWith("admin/", StringComparison.Ordinal))
                {
                    endpoint.Metadata.Add(new Microsoft.AspNetCore.Authorization.AuthorizeAttribute());
                }
            }),
            services => services.AddAuthorization().AddAuthentication().AddBearerToken());

        Assert.Equal("200 one", await app.ReadAsync("/a.one.js"));
        foreach (string path in (string[])["/admin/b.two.js", "/admin/b.one.js", "/admin/gone.old.js", "/admin/config.json"])
        {
            Assert.Equal($"{path} 401", $"{path} {await app.ReadAsync(path)}");
        }
    }

    [SkippableFact]
    public async Task UseStaticFiles_finds_those_that_have_the_fingerprint_in_their_name()
    {
        using var site = new DeployedSite();
        await site.DeployAsync(("_framework/dotnet.one.js", "one"), ("gone.js", "old"));
        using TestApp app = DeployedSite.Start(await site.DeployAsync(("_framework/dotnet.two.js", "two")), app => app.UseStaticFiles());

        Assert.Equal("200 one", await app.ReadAsync("/_framework/dotnet.one.js"));
        Assert.Equal("404", await app.ReadAsync("/gone.js"));
    }

    [SkippableFact]
    public async Task After_a_rollback_the_last_release_is_the_one_that_was_left()
    {
        using var site = new DeployedSite();
        await site.DeployAsync(("a.js", "zero"));
        string good = await site.DeployAsync(("a.js", "one"));

        // The state tells time in seconds.
        await Task.Delay(1100);
        await site.DeployAsync(("a.js", "two"));
        await new DeployRoot(site.Root).RollbackAsync();
        using TestApp app = DeployedSite.Start(good);

        Assert.Equal("200 two", await app.ReadAsync("/a.two.js"));
        Assert.Equal("404", await app.ReadAsync("/a.zero.js"));
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task What_cannot_be_read_of_the_last_release_is_a_warning_and_the_app_runs(bool state)
    {
        using var site = new DeployedSite();
        string last = await site.DeployAsync(("a.js", "one"));
        string release = await site.DeployAsync(("a.js", "two"));
        File.WriteAllText(state ? site[".gitemit/state"] : Path.Join(last, DeployedSite.ListName), "[]");
        using TestApp app = DeployedSite.Start(release);

        Assert.Equal("200 two", await app.ReadAsync("/a.js"));
        Assert.Single(app.Log, line => line.StartsWith("Warning: GITEMIT511", StringComparison.Ordinal));
    }
}
