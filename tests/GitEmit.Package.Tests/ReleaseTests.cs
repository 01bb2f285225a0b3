using System.Runtime.InteropServices;
using GitEmit.Testing.Servers;

namespace GitEmit.Package.Tests;

/// <summary>What the task decides about a release, tried on folders that are filled by hand.</summary>
public sealed class ReleaseTests : IDisposable
{
    private readonly Sandbox _box = new();

    public ReleaseTests()
    {
        _box.Project("App", "<PublishDir>../publish/</PublishDir>", code: Sandbox.DeployedProgram);
        _box.WriteAll("publish/index.html");
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_release_is_named_after_the_version_that_a_target_sets_and_a_snapshot_is_not()
    {
        _box.Write("App/Directory.Build.targets", """
            <Project>
              <PropertyGroup><GitEmitTag Condition="'$(GitEmitTag)' == 'late'">v$(Version)</GitEmitTag></PropertyGroup>
              <Target Name="SetVersion" BeforeTargets="GetAssemblyVersion"><PropertyGroup><Version>2.3.0</Version></PropertyGroup></Target>
            </Project>
            """);
        _box.Git("", "init", "-q");
        _box.Git("", "commit", "-q", "--allow-empty", "-m", "Sources");
        string source = _box.Git("", "rev-parse", "HEAD");

        string log = Release("-restore", "-tl:on", "-warnaserror");
        Assert.Contains($"(GitEmit publish.git: tree {_box.TreeOf("publish.git")}, commit {_box.Git("publish.git", "rev-parse", "main")}, 2 added", log);
        Assert.Equal("Snapshot", Message());
        Assert.DoesNotContain("publish.git", _box.Git("", "status", "--short", "--untracked-files=all"));

        _box.Write("publish/index.html", "two");
        Release("-p:GitEmitHistory=true", "-p:GitEmitTag=v{version}", "-p:GitEmitTagMessage={version} is {{version}}", "-warnaserror");
        Assert.StartsWith($"App 2.3.0 from {source[..10]} with local changes\n\nSource-Commit: {source}\nGitEmit-Branch: main\nGitEmit-App: App\n", Message());
        Assert.Equal("v2.3.0 2.3.0 is {version}", _box.Git("publish.git", "tag", "--format=%(refname:short) %(subject)"));

        // History sticks without being asked for again.
        _box.Write("publish/index.html", "three");
        Assert.Matches("warning GITEMIT306: GitEmitTag is 'v', but the version is 2.3.0", Release("-p:GitEmitTag=v"));
        Assert.StartsWith("App 2.3.0 from", Message());

        _box.Write("publish/index.html", "four");
        _box.Environment["GitEmitTag"] = "late";
        Assert.Matches("warning GITEMIT306: GitEmitTag is 'v1.0.0'", Release("-p:GitEmitMessage=Release {version}"));
        Assert.StartsWith("Release 2.3.0\n\nGitEmit-", Message());
    }

    [Theory]
    [Trait("Suite", "Slow")]
    [InlineData("MinVer", "8.0.0", "2.3.0")]
    [InlineData("Nerdbank.GitVersioning", "3.10.94", "2.3.1")]
    public void The_version_comes_from_a_versioning_package_even_without_a_build(string package, string packageVersion, string expected)
    {
        _box.Project("App", "<GitEmitTag>v{version}</GitEmitTag><GitEmitHistory>true</GitEmitHistory>", $"""<PackageReference Include="{package}" Version="{packageVersion}" PrivateAssets="all" />""");
        _box.Write("version.json", """{ "version": "2.3", "publicReleaseRefSpec": [".*"] }""");
        _box.Git("", "init", "-q");
        _box.Git("", "add", "version.json", "App");
        _box.Git("", "commit", "-q", "-m", "Sources");
        _box.Git("", "tag", "2.3.0");

        // What the sandbox and the builds leave around is no change to the sources.
        _box.Write(".git/info/exclude", "*\n");

        // MinVer runs git.
        _box.Environment["PATH"] = Environment.GetEnvironmentVariable("PATH");
        _box.Dotnet("publish", "App", "-o", "built", "-warnaserror");
        _box.Dotnet("publish", "App", "-o", "unbuilt", "--no-build", "-warnaserror");

        string subject = $"App {expected} from {_box.Git("", "rev-parse", "HEAD")[..10]}";
        Assert.All(["built.git", "unbuilt.git"], repository => Assert.Equal(subject, _box.Git(repository, "log", "--format=%s", "v" + expected)));
    }

    [Fact]
    public void A_checkout_of_the_branch_passes_its_own_check_whatever_shapes_the_branch()
    {
        _box.Dotnet("publish", "App", "-r", RuntimeInformation.RuntimeIdentifier, "-p:PublishDir=../checker/");
        _box.WriteAll("assets/logo.png", "publish/notes.md", "publish/a.pdf");

        // As a publish for Linux is on a disk of Windows: with no execute bit.
        _box.Write("publish/createdump", "\u007fELF");
        File.Copy(_box["checker/App"], _box["publish/App"]);
        new Command("chmod", "a-x", _box["publish/App"]).Run().Expect();
        _box.Write("publish/LICENSE", "text");
        Directory.CreateSymbolicLink(_box["publish/img"], "../assets");
        string[] linux = ["-p:RuntimeIdentifier=linux-x64", "-p:GitEmitObjectFormat=sha256"];
        Assert.Contains("warning GITEMIT411", Release([.. linux, "-p:GitEmitPages=true", "-p:GitEmitSeal=false"]));
        Assert.DoesNotContain("gitemit.seal", _box.Paths("publish.git"));
        Assert.Equal(["App", "createdump"], Executables());
        File.Delete(_box["publish/a.pdf"]);

        // The seal takes the repository's format.
        Release(linux[0], "-p:GitEmitPages=true", "-p:GitEmitFollowLinks=true", "-p:GitEmitKeep=\"*.pdf;*.md\"", "-warnaserror");

        Assert.Equal(["App", "createdump"], Executables());
        Assert.Matches("(?s)format sha256\n.*file 100755 \\w+ \\d+ App\n.*img/logo.png", _box.Git("publish.git", "show", "main:gitemit.seal"));
        _box.Git("", "clone", "-q", "publish.git", "server");
        Assert.All(["server/a.pdf", "server/.nojekyll", "server/img/logo.png"], path => Assert.True(File.Exists(_box[path])));
        Assert.All(["server", "publish"], folder => _box.Run(_box["checker/App"], _box[folder]).Expect());
        _box.Write("server/notes.md", "published, so not the branch's to change");
        Assert.Contains("modified: notes.md", _box.Run(_box["checker/App"], _box["server"]).Expect(1).Output);

        Release("-p:GitEmitSeal=false");
        Assert.False(File.Exists(_box["publish/gitemit.seal"]));
    }

    [SkippableFact]
    public void The_advice_for_a_password_with_a_slash_works()
    {
        using var server = new NginxServer();
        string remote = server.CreateRepository("site.git");
        _box.Dotnet("restore", "App");
        _box.Environment["GitEmitBranch"] = "main";

        string refused = _box.TryRelease("App", "-p:GitEmitPush=" + server.Url("site.git").Replace("//", "//user:se%2Fcret@")).Expect(1).Output;
        Assert.Matches("error GITEMIT400: .*%252F", refused);
        Assert.DoesNotContain("cret", refused);

        Release("-p:GitEmitPush=" + server.Url("site.git").Replace("//", "//user:se%252Fcret@"));
        Assert.Contains("index.html", _box.Paths(remote));
    }

    [SkippableFact]
    public void Who_may_not_write_beside_the_folder_is_told_which_property_to_set()
    {
        _box.WriteAll("www/shop/index.html");
        _box.Dotnet("restore", "App");
        new Command("chmod", "a-w", _box["www"]).Run().Expect();
        string[] command = [Prerequisite.Find("dotnet"), "msbuild", "App", "-t:GitEmitPublish", "-p:PublishDir=../www/shop/"];

        // Root may write anywhere, unless it gives that right up.
        command = Environment.IsPrivilegedProcess ? [Prerequisite.Program("setpriv"), "--bounding-set=-dac_override", .. command] : command;
        CommandResult result = _box.Run(command[0], command[1..]);
        new Command("chmod", "u+w", _box["www"]).Run().Expect();

        Assert.Matches("error GITEMIT012: .*GitEmitPublishRepository", result.Expect(1).Output);
    }

    private string Release(params string[] arguments) => _box.TryRelease("App", arguments).Expect().Output;

    private string Message() => _box.Git("publish.git", "log", "-1", "--format=%B");

    private IEnumerable<string> Executables() =>
        _box.Git("publish.git", "ls-tree", "main").Split('\n').Where(line => line.StartsWith("100755", StringComparison.Ordinal)).Select(line => line.Split('\t')[1]);
}
