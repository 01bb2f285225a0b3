namespace GitEmit.Core.Tests.Snapshots;

public sealed class HashCacheTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public HashCacheTests() => _folder.Write("a", "one");

    private static DateTimeOffset Later => DateTimeOffset.UtcNow.AddMinutes(1);

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void A_file_is_read_again_only_if_it_may_have_changed()
    {
        Prerequisite.Unix("change time");
        byte[] stored = Build([], expectRead: true);
        Assert.Equal(stored, Build(stored, expectRead: false));

        // Longer than a tick of the kernel's clock.
        Thread.Sleep(50);
        DateTime written = File.GetLastWriteTimeUtc(_folder["a"]);
        File.WriteAllText(_folder["a"], "two");
        File.SetLastWriteTimeUtc(_folder["a"], written);
        stored = Build(stored, expectRead: true);

        File.SetLastWriteTimeUtc(_folder.Write("b", "six"), written);
        File.Move(_folder["b"], _folder["a"], overwrite: true);
        stored = Build(stored, expectRead: true);

        Build(stored, expectRead: true, format: ObjectFormat.Sha256);
    }

    [Fact]
    public void A_file_that_was_just_written_is_not_remembered()
    {
        DateTimeOffset now = File.GetLastWriteTimeUtc(_folder["a"]).AddSeconds(1);

        Build(Build([], expectRead: true, now: now), expectRead: true);
    }

    [SkippableFact]
    public void Nor_is_a_link()
    {
        File.Move(_folder["a"], _folder["target"]);
        Prerequisite.Link(_folder["a"], "target");

        Build(Build([], expectRead: true), expectRead: true);
    }

    [Fact]
    public void A_damaged_cache_is_empty()
    {
        byte[] stored = Build([], expectRead: true);
        for (int i = 0; i < stored.Length; i++)
        {
            byte[] damaged = [.. stored];
            damaged[i] ^= 1;
            Build(damaged, expectRead: true);
            Build(stored[..i], expectRead: true);
        }
    }

    private byte[] Build(byte[] stored, bool expectRead, ObjectFormat format = ObjectFormat.Sha1, DateTimeOffset? now = null)
    {
        var cache = new HashCache(stored, now ?? Later);
        var source = SourceFile.Inspect(SnapshotFile.FromFile("a", _folder["a"]), FileModes.Ignore);
        bool wasRead = false;

        cache.Identify(source, format, () =>
        {
            wasRead = true;
            source.Hash(format, null, null, default);
        });

        Assert.Equal((expectRead, ObjectId.Compute(format, ObjectType.Blob, File.ReadAllBytes(_folder["a"]))), (wasRead, source.Id));
        return cache.Write();
    }
}
