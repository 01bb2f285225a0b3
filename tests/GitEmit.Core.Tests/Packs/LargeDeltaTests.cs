using CsCheck;

namespace GitEmit.Core.Tests.Packs;

public sealed class LargeDeltaTests
{
    [Fact]
    public void A_chain_of_deltas_reads_the_same_as_a_stream() => Gen.Int.Check(
        seed =>
        {
            var random = new Random(seed);
            byte[] version = Binaries.Noise(random.Next(5000, 200_000), seed);
            using var stream = new DeltaStream(new ByteSource(version, "the base"));
            for (int links = random.Next(1, 6); links > 0; links--)
            {
                byte[] next = random.Next(2) == 0 ? Binaries.Recompiled(version) : [.. version[1000..], .. version[..1200]];
                stream.Apply(DeltaEncoder.TryEncode(version, next, int.MaxValue));
                version = next;
            }

            using var read = new MemoryStream();
            stream.CopyTo(read, random.Next(1, 5000));
            Assert.True(version.AsSpan().SequenceEqual(read.ToArray()));
        },
        50);

    [Fact]
    public void Short_runs_between_moved_addresses_are_copied()
    {
        byte[] old = Binaries.Noise(100_000), next = [1, .. old.Select((value, i) => i > 100 && i % 16 == 0 ? (byte)~value : value)];

        byte[] delta = DeltaEncoder.TryEncode(old, next, int.MaxValue);

        Assert.Equal(next, Delta.Apply(old, delta));
        Assert.InRange(delta.Length, 1, 45_000);
    }

    [Fact]
    public void A_large_file_is_stored_as_a_delta_that_git_reads_and_that_is_read_without_holding_it()
    {
        using var temp = new TempFolder();
        byte[] file = Binaries.Noise(40 << 20);
        for (int i = 0; i < 3; i++)
        {
            file = [.. file[(20 << 20)..], .. file[..(20 << 20)]];
            file[i]++;
            Emitter.Emit(FileSet.FromFiles([SnapshotFile.FromBytes("app", file)]), temp["app.git"], new EmitOptions { History = true });
        }

        Git.Fsck(temp["app.git"]);
        Assert.InRange(Directory.GetFiles(temp["app.git/objects/pack"]).Sum(path => new FileInfo(path).Length), 40 << 20, 41 << 20);
        Assert.Empty(Repository.Check(temp["app.git"]).Problems);
        using var repository = Repository.Open(temp["app.git"]);
        var id = ObjectId.Compute(ObjectFormat.Sha1, ObjectType.Blob, file);
        long before = GC.GetAllocatedBytesForCurrentThread();
        using ObjectContent content = repository.Objects.Open(id);
        content.Stream.CopyTo(Stream.Null);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }
}
