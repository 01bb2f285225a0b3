using System.Security.Cryptography;
using System.Text;

namespace GitEmit.Deploy.Setup;

/// <summary>The first line of a file that <c>setup</c> writes. It has a checksum of the rest, which tells the file from one that somebody has edited.</summary>
/// <param name="Root">Another root's file is not this one's to replace.</param>
/// <param name="Comment">What starts a comment in that kind of file.</param>
internal sealed record Stamp(string Root, string Comment)
{
    public string PutOn(string body)
    {
        string checksum = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(body)), 0, 6);
        return $"{Comment} Written by 'gitemit setup' for {Root} ({checksum}). It never replaces a file that was edited.\n{body}";
    }

    public bool IsIntactOn(string text) => text == PutOn(text[(text.IndexOf('\n', StringComparison.Ordinal) + 1)..]);
}
