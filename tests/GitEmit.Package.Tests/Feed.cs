namespace GitEmit.Package.Tests;

/// <summary>The packages, packed once for all tests, as a newcomer would: in a fresh clone, with <c>build/pack.sh</c>.</summary>
internal static class Feed
{
    private static readonly string Artifacts = Path.Combine(Prerequisite.RepositoryRoot, "artifacts", "package-tests");
    private static readonly string Given = Environment.GetEnvironmentVariable("GITEMIT_TEST_FEED");
    private static readonly Lazy<string> Packed = new(Pack);

    /// <summary>A pipeline that has packed already can test those very packages.</summary>
    public static bool IsGiven => !string.IsNullOrEmpty(Given);

    public static string Folder => Packed.Value;

    /// <summary>Outlives the run, so that runtime packs are downloaded once. GitEmit itself is removed from it first.</summary>
    public static string PackageCache { get; } = Path.Combine(Artifacts, "packages");

    public static string Version { get; } = typeof(Feed).Assembly.GetName().Version.ToString(3);

    private static string Pack()
    {
        foreach (string stale in Directory.CreateDirectory(PackageCache).GetDirectories("gitemit*").Select(folder => folder.FullName))
        {
            Directory.Delete(stale, recursive: true);
        }

        if (IsGiven)
        {
            return Path.GetFullPath(Given, Prerequisite.RepositoryRoot);
        }

        using var scratch = new TempFolder();
        string origin = scratch.Folder("origin.git");
        Git.Run(origin, "init", "-q", "--bare");
        string[] workingCopy = ["--git-dir", origin, "--work-tree", Prerequisite.RepositoryRoot];
        Git.Run(Prerequisite.RepositoryRoot, [.. workingCopy, "add", "-A"]);
        Git.Run(Prerequisite.RepositoryRoot, [.. workingCopy, "commit", "-q", "-m", "The working copy"]);
        Git.Run(scratch.Root, "clone", "-q", new Uri(origin).AbsoluteUri, "clone");
        Git.Run(scratch["clone"], "remote", "set-url", "origin", "https://github.com/example/gitemit.git");
        new Command("bash", "build/pack.sh") { Folder = scratch["clone"], Environment = Sandbox.FreshEnvironment(), Timeout = TimeSpan.FromMinutes(10) }.Run().Expect();

        DirectoryInfo feed = Directory.CreateDirectory(Path.Combine(Artifacts, "feed"));
        Array.ForEach(feed.GetFiles(), file => file.Delete());
        foreach (string package in Directory.GetFiles(scratch["clone/build/feed"], "*nupkg"))
        {
            File.Copy(package, Path.Combine(feed.FullName, Path.GetFileName(package)));
        }

        return feed.FullName;
    }
}
