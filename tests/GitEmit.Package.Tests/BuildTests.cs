namespace GitEmit.Package.Tests;

public sealed class BuildTests : IDisposable
{
    private const string Output = "App/bin/Debug/net10.0";
    private const string Repository = Output + "/App.git";
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Content_becomes_the_tree_that_git_makes_and_the_app_verifies_it()
    {
        _box.Project("App", items: Sandbox.DataAsContent + """
            <Content Update="data/secret.txt" GitEmit=" False " />
            <Content Include="never.txt" CopyToPublishDirectory="Never" />
            <None Update="copied.txt" CopyToOutputDirectory="Always" />
            <Content Include="../outside.txt" Link="linked\inside.txt" CopyToOutputDirectory="PreserveNewest" />
            <GitEmitFile Include="run.sh" TargetPath="tools\run.sh" GitEmitExecutable="TRUE" />
            """);
        string[] plain = ["data/lib/x", "data/lib.js", "data/lib0", "data/é ;%25$(a)@(b)'#\".txt", "data/two\nlines", "copied.txt"];
        foreach ((string source, string target) in plain.Select(path => (path, path)).Concat([("../outside.txt", "linked/inside.txt"), ("run.sh", "tools/run.sh")]))
        {
            _box.Write("App/" + source, $"é {target}\r\n");
            _box.Write("expected/" + target, $"é {target}\r\n");
        }

        Array.ForEach(["App/data/.gitattributes", "expected/data/.gitattributes"], path => _box.Write(path, "* text=auto\n"));
        Array.ForEach(["App/data/secret.txt", "App/never.txt", "App/uncopied.txt", "App/.git/HEAD", "App/.git/shallow"], path => _box.Write(path, "left out"));
        File.CreateSymbolicLink(_box["App/data/link"], "lib0");
        File.Copy(_box["App/data/lib0"], _box["expected/data/link"]);
        new Command("chmod", "+x", _box["expected/tools/run.sh"]).Run().Expect();

        _box.Dotnet("build", "App", "-p:EnableSourceControlManagerQueries=false");

        string[] printed = _box.Run(_box[Output + "/App"]).Expect().Lines;
        Assert.Equal([Git.WriteTree(_box["expected"]), _box.Git(Repository, "rev-parse", "HEAD")], printed[..2]);
        Assert.Equal(printed[0], _box.TreeOf(Repository));
        Git.Fsck(_box[Repository]);

        _box.Environment["GITEMIT_MAX_OBJECT_SIZE"] = "10G";
        Assert.Contains("Unhandled exception. GitEmit.GitEmitException: GITEMIT011: GITEMIT_MAX_OBJECT_SIZE", _box.Run(_box[Output + "/App"]).Error);
        _box.Environment["GITEMIT_MAX_OBJECT_SIZE"] = null;

        _box.Write(Output + "/data/lib.js", "damaged");
        _box.Write("App/run.sh", "é tools/run.sh\n");
        File.Delete(_box[Output + "/copied.txt"]);
        string report = _box.Run(_box[Output + "/App"]).Expect(1).Output;
        Assert.All(["data/lib.js", "copied.txt", "tools/run.sh", "line endings"], text => Assert.Contains(text, report));
        Assert.DoesNotContain("lib0", report);
        Assert.Contains(_box["expected/data/lib"], _box.Run(_box[Output + "/App"], _box["expected/data/lib"]).Expect(1).Output);

        _box.Dotnet("clean", "App");
        Assert.False(Directory.Exists(_box[Repository]));
    }

    [Fact]
    public void Nothing_is_rewritten_without_a_change_and_every_change_shows_at_once()
    {
        _box.Project("App");
        string file = _box.Write("App/data/a.txt", "one");
        _box.Write("App/data/Logo.png", "logo");
        _box.Write("App/data/old.txt", "old");
        _box.Dotnet("build", "App");
        string[] before = _box.Stamps("App/bin");

        // By the next build the files are old enough for their ids to be remembered.
        Thread.Sleep(TimeSpan.FromSeconds(2));
        _box.Dotnet("build", "App", "--no-restore", "-p:GitEmitMessage=Only for releases", "-p:GitEmitDate=2030-01-01T00:00:00Z");
        Assert.Equal(before, _box.Stamps("App/bin"));

        Assert.Equal(OperatingSystem.IsWindows() ? 1 : 4, File.ReadAllLines(_box["App/obj/Debug/net10.0/App.gitemit-hashes"]).Length);
        EditInSecret(file, "two");
        Assert.Contains("hashed 3 files and compressed 1.", AssertThatTheNextBuildFollows());

        File.Move(_box["App/data/Logo.png"], _box["App/data/logo.png"]);
        File.Delete(_box["App/data/old.txt"]);
        _box.Write("App/data/new.txt", "new");
        AssertThatTheNextBuildFollows();

        // The new repository cannot tell that the file has changed.
        EditInSecret(file, "six");
        AssertThatTheNextBuildFollows("sha256", "-p:GitEmitObjectFormat= SHA256 ", "-p:GitEmitStorage=Loose", "-p:GitEmitBranch=site");
        Assert.Equal("refs/heads/site", _box.Git(Repository, "for-each-ref", "--format=%(refname)"));
        Assert.Empty(Directory.GetFiles(_box[Repository], "*.pack", SearchOption.AllDirectories));
    }

    [Fact]
    public void The_commit_is_the_same_in_another_folder_locale_and_time_zone_and_from_the_task_for_older_hosts()
    {
        using var other = new Sandbox();
        other.Environment["LC_ALL"] = "tr_TR.UTF-8";
        other.Environment["TZ"] = "Pacific/Kiritimati";
        other.Environment["_GitEmitTaskFolder"] = "net8.0";
        string[] commits = [.. new[] { (_box, "ignore"), (other, "IGNORE") }.Select(pair =>
        {
            (Sandbox box, string modes) = pair;
            box.Environment["SOURCE_DATE_EPOCH"] = "1700000000";
            box.Project("App", $"<GitEmitFileModes>{modes}</GitEmitFileModes><GitEmitAccessibility> INTERNAL </GitEmitAccessibility>");
            new Command("chmod", box == other ? "755" : "644", box.Write("App/data/Iı.txt", "text")).Run().Expect();
            box.Dotnet("restore", "App");
            (string tree, string commit) = box.Properties("App", "GitEmitContent", "GitEmitTreeId", "GitEmitCommitId");
            Assert.Equal($"{commit} {tree} 1700000000", box.Git(Repository, "log", "--format=%H %T %ct"));
            return commit;
        })];

        Assert.Equal(commits[0], commits[1]);
    }

    [Fact]
    public void A_design_time_build_has_the_constants_and_writes_no_repository()
    {
        _box.Project("App", items: Sandbox.DataAsContent + """<GitEmitFile Include="extra.txt" />""");
        _box.Write("App/data/a.txt", "a");
        _box.Write("App/extra.txt", "extra");
        _box.Dotnet("restore", "App");

        string seen = _box.Dotnet("msbuild", "App", "-t:Compile", "-p:DesignTimeBuild=true", "-p:SkipCompilerExecution=true", "-getItem:AdditionalFiles,UpToDateCheckInput").Output;

        Assert.All(["App.gitemit-manifest", "data/a.txt", "extra.txt"], text => Assert.Contains(text, seen));
        Assert.False(Directory.Exists(_box[Repository]));
        string[] manifest = _box.Stamps("App/obj/Debug").Where(stamp => stamp.Contains(".gitemit-manifest")).ToArray();
        _box.Dotnet("msbuild", "App", "-t:GitEmitContent", "-p:_GitEmitTaskFolder=net10.0");
        Assert.Contains(Assert.Single(manifest), _box.Stamps("App/obj/Debug"));
        Assert.Equal(["data/a.txt", "extra.txt"], _box.Paths(Repository));
    }

    [Fact]
    public void Build_history_keeps_the_message_whole_and_survives_a_clean()
    {
        _box.Project("App", """
            <GitEmitBuildHistory> Yes </GitEmitBuildHistory>
            <GitEmitAuthor>Zoé &lt;zoe@example.com&gt;</GitEmitAuthor>
            <GitEmitDate>2024-05-06T07:08:09+02:00</GitEmitDate>
            <GitEmitMessage>é; #1 "q" 100% @(Compile)&#10;&#10;Body ; more</GitEmitMessage>
            """);
        _box.Dotnet("restore", "App");
        foreach (string text in new[] { "one", "two" })
        {
            _box.Write("App/data/a.txt", text);
            _box.Dotnet("msbuild", "App", "-t:Clean;GitEmitContent");
        }

        Assert.Equal("2", _box.Git(Repository, "rev-list", "--count", "main"));
        Assert.Equal("Zoé 2024-05-06T07:08:09+02:00 é; #1 \"q\" 100% @(Compile)\n\nBody ; more", _box.Git(Repository, "log", "-1", "--format=%an %aI %B"));
    }

    private static void EditInSecret(string file, string text)
    {
        DateTime time = File.GetLastWriteTimeUtc(file);
        File.WriteAllText(file, text);
        File.SetLastWriteTimeUtc(file, time);
    }

    private string AssertThatTheNextBuildFollows(string format = "sha1", params string[] properties)
    {
        string log = _box.Dotnet(["build", "App", "--no-restore", "-v:n", .. properties]).Output;

        Assert.Equal(Git.WriteTree(_box["App/data"], format), _box.Git(Repository, "rev-parse", "HEAD:data"));
        Assert.Equal(_box.TreeOf(Repository, "HEAD"), _box.Run(_box[Output + "/App"]).Expect().Lines[0]);
        Git.Fsck(_box[Repository]);
        return log;
    }
}
