using System.Formats.Tar;
using System.IO.Compression;

namespace GitEmit.Package.Tests;

/// <summary>The archive in <c>Stored</c> never changes: a publish folder of 0.2.0, and its repository with history.</summary>
public sealed class StoredPublishTests : IDisposable
{
    private readonly Sandbox _box = new();

    [Fact]
    public void The_next_publish_adds_to_the_history_and_knows_what_0_2_0_published()
    {
        string stored = Path.Join(Prerequisite.RepositoryRoot, "tests/GitEmit.Package.Tests/Stored/0.2.0.tar.gz");
        using (var archive = new GZipStream(File.OpenRead(stored), CompressionMode.Decompress))
        {
            TarFile.ExtractToDirectory(archive, _box.Root, overwriteFiles: true);
        }

        _box.Project("App", code: Sandbox.DeployedProgram);
        _box.Write("App/data/kept.txt", "kept\n");

        _box.Dotnet("publish", "App", "-o", "publish", "-p:GitEmitRemoveStale=true");

        Assert.Equal(["data/kept.txt"], _box.Paths("publish.git").Where(path => path.StartsWith("data/", StringComparison.Ordinal)));
        Assert.Contains("data/dropped.txt", _box.Paths("publish.git", "main~1"));
    }

    public void Dispose() => _box.Dispose();
}
