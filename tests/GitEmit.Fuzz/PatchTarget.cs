using System.IO.Compression;
using GitEmit.Objects;
using GitEmit.Packs;
using GitEmit.Remote.Patches;
using GitEmit.Snapshots;
using GitEmit.Storage;

namespace GitEmit.Fuzz;

/// <summary>A patch from a host. Few changes would get past Brotli, so the input is also tried as the four parts, not yet compressed.</summary>
internal sealed class PatchTarget : FuzzTarget
{
    private static readonly MemoryRepository Both = new();
    private static readonly ObjectId OldTree = Emit(0);
    private static readonly ObjectId NewTree = Emit(1);

    public override string Name => "patch";

    public override IEnumerable<byte[]> Seeds
    {
        get
        {
            using ByteSource patch = PatchWriter.TryWrite(Both.Objects, OldTree, NewTree, default);
            long[] bounds = PatchFormat.ReadHeader(patch, ObjectFormat.Sha1).Bounds;
            byte[][] parts = [.. bounds.Zip(bounds[1..], (start, end) => ReadAll(new BrotliStream(patch.OpenRange(start, end), CompressionMode.Decompress)))];
            byte[] lengths = [.. parts[..^1].Select(part => checked((byte)part.Length))];
            return [ReadAll(patch.OpenAt(0)), [.. lengths, .. parts.SelectMany(part => part)]];
        }
    }

    public override void Parse(byte[] input)
    {
        using var patch = new ByteSource(input.AsSpan().StartsWith("git"u8) || input.Length < 3 ? input : Frame(input), "the patch");
        using PatchedObjects results = PatchReader.Apply(patch, Both.Objects, NewTree, default);
        Require(results.ListIds().All(id => results.Read(id).Content.Span.SequenceEqual(Both.Objects.Read(id).Content.Span)));
    }

    private static ObjectId Emit(int version)
    {
        string text = string.Concat(Enumerable.Range(0, 40).Select(line => $"line {line * line} at {(line % 9 == 0 ? version : 0)}\n"));
        FileSet files = FileSet.FromFiles([SnapshotFile.FromText("bin/app", text), SnapshotFile.FromText($"new{version}/file", $"new {version}")]);
        return Emitter.Emit(files, Both, new EmitOptions { History = true }).TreeId;
    }

    /// <summary>Three bytes give the lengths of the first parts, and the last has the rest.</summary>
    private static byte[] Frame(byte[] input)
    {
        var parts = new List<byte[]>();
        for (int i = 0, start = 3; i < PatchFormat.PartCount; i++)
        {
            int end = i < 3 ? Math.Min(input.Length, start + input[i]) : input.Length;
            byte[] compressed = new byte[BrotliEncoder.GetMaxCompressedLength(end - start)];
            Require(BrotliEncoder.TryCompress(input.AsSpan(start..end), compressed, out int length, quality: 0, window: 10));
            parts.Add(compressed[..length]);
            start = end;
        }

        return [.. PatchFormat.WriteHeader(OldTree, NewTree, parts.Select(part => (long)part.Length)), .. parts.SelectMany(part => part)];
    }

    private static byte[] ReadAll(Stream stream)
    {
        using var bytes = new MemoryStream();
        stream.CopyTo(bytes);
        return bytes.ToArray();
    }
}
