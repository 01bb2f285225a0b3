using System.Security.Cryptography;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.FileProviders;
using Microsoft.Extensions.Options;

namespace GitEmit.AspNetCore.Tests.Hosting;

public sealed class ReleaseFolderTests
{
    private static readonly string Edited = "the server's own, and longer than the text of any link: " + new string('x', 200);

    [SkippableTheory]
    [InlineData("")]
    [InlineData("sub")]
    public async Task What_one_release_protected_the_next_can_read_and_so_could_a_plain_folder_at_the_root(string inside)
    {
        using DeployedSite site = new(), other = new();
        string first = await site.DeployAsync(("a.js", "one"));
        string second = await site.DeployAsync(("a.js", "two"));
        string stranger = await other.DeployAsync(("a.js", "one"));
        Directory.CreateDirectory(site[inside]);

        string cookie = Use(site[inside], protector => protector.Protect("alice"));

        Assert.Equal("alice", Use(Path.Join(first, inside), protector => protector.Unprotect(cookie)));
        Assert.Equal("alice", Use(Path.Join(second, inside), protector => protector.Unprotect(cookie)));
        Assert.Throws<CryptographicException>(() => Use(Path.Join(stranger, inside), protector => protector.Unprotect(cookie)));

        string Use(string folder, Func<IDataProtector, string> action)
        {
            IDataProtector protector = null;
            using TestApp app = DeployedSite.Start(
                folder,
                app => protector = app.Services.GetDataProtector("cookies"),
                services => services.AddDataProtection().PersistKeysToFileSystem(new DirectoryInfo(site["shared/keys"])));
            return action(protector);
        }
    }

    [SkippableFact]
    public async Task A_name_that_the_app_chose_stays_and_so_does_a_content_root_that_never_changes()
    {
        using var site = new DeployedSite();
        string release = await site.DeployAsync(("a.js", "one"));

        Assert.Equal("Shop", NameIn(release, keys => keys.SetApplicationName("Shop")));
        Assert.Equal(site["current/"], NameIn(site["current"], keys => keys));

        static string NameIn(string folder, Func<IDataProtectionBuilder, IDataProtectionBuilder> configure)
        {
            string name = null;
            using TestApp app = DeployedSite.Start(
                folder,
                app => name = app.Services.GetRequiredService<IOptions<DataProtectionOptions>>().Value.ApplicationDiscriminator,
                services => configure(services.AddDataProtection().UseEphemeralDataProtectionProvider().DisableAutomaticKeyGeneration()));
            return name;
        }
    }

    [SkippableTheory]
    [InlineData("wwwroot/data/config.json", true)]
    [InlineData("wwwroot/data/config.json", false)]
    [InlineData("wwwroot/data/", true)]
    [InlineData("wwwroot/", true)]
    public async Task A_shared_file_is_served_whole_as_the_server_has_it(string shared, bool mapped)
    {
        using var site = new DeployedSite { Shared = [shared] };
        string release = await site.DeployAsync(("data/config.json", "built"), ("a.js", "one"));
        using TestApp app = DeployedSite.Start(release, mapped ? null : app => app.UseStaticFiles());
        using HttpResponseMessage before = await app.GetAsync("/data/config.json");

        File.WriteAllText(site["shared/wwwroot/data/config.json"], Edited);

        Assert.Equal("200 " + Edited, await app.ReadAsync("/data/config.json", "Accept-Encoding: gzip", $"If-None-Match: {before.Headers.ETag}"));
        Assert.Equal("206 server", await app.ReadAsync("/data/config.json", "Range: bytes=4-9"));
        Assert.Equal("200 one", await app.ReadAsync("/a.js"));
        if (mapped)
        {
            using HttpResponseMessage fingerprinted = await app.GetAsync("/data/config.built.json", "Accept-Encoding: gzip");
            Assert.Equal((Edited, true), (await fingerprinted.Content.ReadAsStringAsync(), fingerprinted.Headers.CacheControl.NoCache));
            Assert.Empty(fingerprinted.Content.Headers.ContentEncoding);
        }

        File.Delete(site["shared/wwwroot/data/config.json"]);
        Assert.Equal("404", await app.ReadAsync("/data/config.json"));
    }

    [SkippableFact]
    public async Task The_file_providers_describe_and_watch_the_shared_file_and_can_still_be_cast()
    {
        using var site = new DeployedSite { Shared = ["appsettings.json"] };
        string release = await site.DeployAsync(("a.js", "one"));
        IFileProvider files = null;
        using TestApp app = DeployedSite.Start(release, app => files = app.Environment.ContentRootFileProvider);
        var change = files.Watch("appsettings.json");

        File.WriteAllText(site["shared/appsettings.json"], Edited);
        File.SetLastWriteTimeUtc(site["shared/appsettings.json"], DateTime.UtcNow.AddMinutes(1));

        Assert.IsAssignableFrom<PhysicalFileProvider>(files);
        Assert.Equal(Edited.Length, files.GetFileInfo("appsettings.json").Length);
        Assert.Equal(Edited.Length, files.GetDirectoryContents("").Single(file => file.Name == "appsettings.json").Length);
        await TestApp.Until(() => change.HasChanged);
    }

    [SkippableFact]
    public async Task Shared_settings_are_reloaded_and_a_bad_edit_leaves_the_old_values()
    {
        using var site = new DeployedSite { Shared = ["appsettings.json"] };
        string release = await site.DeployAsync(("a.js", "one"));
        ConfigurationManager settings = null;
        using var app = new TestApp(_ => { }, null, new WebApplicationOptions { ContentRootPath = release }, builder =>
        {
            settings = builder.Configuration;
            builder.Configuration.AddJsonFile("appsettings.json", optional: true, reloadOnChange: true);
            builder.UseGitEmit();
        });

        File.WriteAllText(site["shared/appsettings.json"], "{ broken");
        await TestApp.Until(() => app.Log.Any(line => line.Contains("Cannot reload")));
        Assert.Equal("built", settings["Greeting"]);

        File.WriteAllText(site["shared/new"], """{ "Greeting": "edited" }""");
        File.Move(site["shared/new"], site["shared/appsettings.json"], overwrite: true);
        await TestApp.Until(() => settings["Greeting"] == "edited");
    }

    [Fact]
    public void Outside_a_root_it_changes_nothing()
    {
        using var folder = new TempFolder();
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = folder.Folder("releases/abc") });
        (int, IFileProvider) before = (builder.Services.Count, builder.Environment.ContentRootFileProvider);

        builder.UseGitEmit();

        Assert.Equal(before, (builder.Services.Count, builder.Environment.ContentRootFileProvider));
    }
}
