using System.Text;

namespace GitEmit.Deploy.Fleet.Ssh;

/// <summary>How the tool is started on a server, and the line with which it answers.</summary>
internal static class Greeting
{
    public const string CommandName = "over-ssh";

    /// <summary>All that the server's shell ever reads. It has no character that any shell treats specially.</summary>
    public const string CommandLine = "gitemit " + CommandName;

    /// <summary>Raised only by a change that an older tool would misread. New fields need none, since unknown options are refused.</summary>
    public const string Version = "1";

    private const string Start = "gitemit-ssh ";
    private const int MostBytes = 64 << 10;

    /// <summary>A login script may have printed something, with no line feed at its end.</summary>
    public static byte[] Bytes => Encoding.ASCII.GetBytes($"\n{Start}{Version}\n");

    /// <summary>The server's version, or null if it names none. Nothing after the line is read.</summary>
    public static async Task<string?> ReadAsync(Stream input)
    {
        var line = new StringBuilder();
        byte[] next = new byte[1];
        for (int count = 0; count < MostBytes && await input.ReadAsync(next).ConfigureAwait(false) > 0; count++)
        {
            if (next[0] != '\n')
            {
                line.Append((char)next[0]);
                continue;
            }

            string text = line.ToString();
            if (text.StartsWith(Start, StringComparison.Ordinal))
            {
                return text[Start.Length..];
            }

            line.Clear();
        }

        return null;
    }
}
