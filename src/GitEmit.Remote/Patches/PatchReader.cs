using System.Runtime.CompilerServices;
using GitEmit.Objects;
using GitEmit.Packs;

namespace GitEmit.Remote.Patches;

/// <summary>
/// Applies a patch, and believes nothing in it: the reader works out by itself which object comes next, and stops at the first that has
/// another id. A file whose base has drifted is passed over. Bases and results go through temporary files, so their size takes no memory.
/// </summary>
internal sealed class PatchReader : IDisposable
{
    /// <summary>Deflate's best ratio. A false entry can so waste no more room than a false pack of the same length could.</summary>
    private const long MostGrowth = 1032;

    private readonly ObjectStore _held;
    private readonly long _patchLength;
    private readonly CancellationToken _cancellationToken;
    private readonly PartReader _control;
    private readonly PartReader _gaps;
    private readonly PartReader _differences;
    private readonly PartReader _literals;
    private readonly byte[] _buffer = new byte[64 << 10];

    /// <summary>How many bytes of the base come as they are, but for a carry, before the next difference.</summary>
    private long _gap;
    private int _carry;

    private PatchReader(ByteSource patch, long[] bounds, ObjectStore held, CancellationToken cancellationToken)
    {
        (_held, _patchLength, _cancellationToken) = (held, patch.Length, cancellationToken);
        (_control, _gaps, _differences, _literals) = (Part(0), Part(1), Part(2), Part(3));

        PartReader Part(int index) => new(patch.OpenRange(bounds[index], bounds[index + 1]));
    }

    /// <summary>The objects of the new tree that the patch yields, which the caller disposes.</summary>
    /// <param name="patch">It stays the caller's.</param>
    /// <param name="held">Has the old tree, those below it, and those of its files that are intact.</param>
    /// <param name="newTree">The tree that is wanted.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GitEmitException">The patch is damaged or for other trees, or there is no room for what it yields.</exception>
    public static PatchedObjects Apply(ByteSource patch, ObjectStore held, ObjectId newTree, CancellationToken cancellationToken)
    {
        PatchedObjects? results = new(held.Format, patch.Name);
        try
        {
            (ObjectId from, ObjectId to, long[] bounds) = PatchFormat.ReadHeader(patch, held.Format);
            if (to != newTree || !held.Contains(from))
            {
                throw new InvalidDataException("it was made for other releases");
            }

            using var reader = new PatchReader(patch, bounds, held, cancellationToken);
            List<ObjectId> bases = PatchFormat.ListBases(held, from);
            foreach (PackObject item in PatchFormat.ListResults(newTree, bases, results.Read))
            {
                reader.ReadEntry(item, bases, results);
            }

            (PatchedObjects whole, results) = (results, null);
            return whole;
        }
        catch (InvalidDataException exception)
        {
            throw patch.Damaged(exception.Message, exception);
        }
        finally
        {
            results?.Dispose();
        }
    }

    public void Dispose()
    {
        _control.Dispose();
        _gaps.Dispose();
        _differences.Dispose();
        _literals.Dispose();
    }

    private static void Check(bool holds, string problem)
    {
        if (!holds)
        {
            throw new InvalidDataException(problem);
        }
    }

    private void ReadEntry(PackObject item, List<ObjectId> bases, PatchedObjects results)
    {
        long kind = _control.ReadNumber();
        if (kind == PatchFormat.LeftOut)
        {
            return;
        }

        Check(kind - PatchFormat.FirstBase < bases.Count, "it names a base that the old release lacks");
        long size = _control.ReadNumber();
        using ByteSource? source = kind == PatchFormat.NoBase
            ? new ByteSource(ReadOnlyMemory<byte>.Empty, _held.Name)
            : TryCopyBase(bases[(int)(kind - PatchFormat.FirstBase)]);
        if (source is null)
        {
            ReadSteps(size, null, _ => { });
            return;
        }

        Check(size <= (2 * source.Length) + (MostGrowth * _patchLength), "an entry declares an absurd size");
        results.Add(item.Id, new ObjectHeader(item.Type, size), write => ReadSteps(size, source, write));
    }

    /// <summary>The copy is hashed as it is made, so nothing that is done to the file meanwhile goes unseen.</summary>
    private ByteSource? TryCopyBase(ObjectId id)
    {
        try
        {
            using ObjectContent? content = _held.TryOpen(id);
            return content is null ? null : Scratch.Copy(content.Stream, content.Size, _held.Name);
        }
        catch (Exception exception) when (exception is GitEmitException || GitEmitException.IsFileError(exception))
        {
            return null;
        }
    }

    /// <summary>Without a source, it only moves the parts on to the next entry.</summary>
    private void ReadSteps(long size, ByteSource? source, Action<ReadOnlyMemory<byte>> write)
    {
        long offset = 0;
        _gap = _gaps.ReadNumber();
        while (size > 0)
        {
            _cancellationToken.ThrowIfCancellationRequested();
            long similar = _control.ReadNumber();
            long jump = similar > 0 ? _control.ReadNumber() : 0;
            long literal = _control.ReadNumber();
            Check(similar + literal > 0 && similar + literal <= size, "a step is empty, or goes past the end of its file");
            offset += (jump >> 1) ^ -(jump & 1);
            if (source is null)
            {
                SkipSimilar(similar);
            }
            else
            {
                Check(offset >= 0 && offset + similar <= source.Length, "a step copies from outside its base");
                WriteSimilar(source, offset, similar, write);
            }

            WriteLiteral(literal, write);
            offset += similar;
            size -= similar + literal;
        }

        Check(_gap == 0, "an entry's differences go past its end");
    }

    private void SkipSimilar(long length)
    {
        while (_gap < length)
        {
            length -= _gap + 1;
            _differences.ReadByte();
            _gap = _gaps.ReadNumber();
        }

        _gap -= length;
    }

    private void WriteSimilar(ByteSource source, long offset, long length, Action<ReadOnlyMemory<byte>> write)
    {
        _carry = 0;
        for (long end = offset + length; offset < end; offset += _buffer.Length)
        {
            _cancellationToken.ThrowIfCancellationRequested();
            Memory<byte> piece = _buffer.AsMemory(0, (int)Math.Min(_buffer.Length, end - offset));
            source.Read(offset, piece.Span);
            AddDifferences(piece.Span);
            write(piece);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDifferences(Span<byte> bytes)
    {
        for (int i = 0; i < bytes.Length;)
        {
            if (_gap > 0 && _carry == 0)
            {
                int same = (int)Math.Min(_gap, bytes.Length - i);
                i += same;
                _gap -= same;
                continue;
            }

            int sum = bytes[i] + _carry;
            if (_gap-- == 0)
            {
                sum += (sbyte)_differences.ReadByte();
                _gap = _gaps.ReadNumber();
            }

            bytes[i++] = (byte)sum;
            _carry = sum >> 8;
        }
    }

    private void WriteLiteral(long length, Action<ReadOnlyMemory<byte>> write)
    {
        while (length > 0)
        {
            ReadOnlySpan<byte> piece = _literals.Read(length);
            piece.CopyTo(_buffer);
            write(_buffer.AsMemory(0, piece.Length));
            length -= piece.Length;
        }
    }
}
