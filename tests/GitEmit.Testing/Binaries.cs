using System.Buffers.Binary;

namespace GitEmit.Testing;

/// <summary>Bytes that do not compress, and that change between versions as compiled code does.</summary>
public static class Binaries
{
    public static byte[] Noise(int length, int seed = 1)
    {
        byte[] bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    /// <summary>The next version: some bytes are inserted, and behind them an address in every 16 bytes has moved by that much.</summary>
    public static byte[] Recompiled(byte[] old, int seed = 1)
    {
        const int Inserted = 48;
        int at = old.Length / 3;
        byte[] next = [.. old[..at], .. Noise(Inserted, seed + 1000), .. old[at..]];
        for (int i = at + Inserted; i + 4 <= next.Length; i += 16)
        {
            BinaryPrimitives.WriteInt32LittleEndian(next.AsSpan(i), BinaryPrimitives.ReadInt32LittleEndian(next.AsSpan(i)) + Inserted);
        }

        return next;
    }
}
