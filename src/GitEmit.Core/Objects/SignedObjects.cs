using System.Text;

namespace GitEmit.Objects;

/// <summary>Where git keeps a signature in a commit and in a tag (gitformat-signature).</summary>
internal static class SignedObjects
{
    public const string Purpose = "git";

    /// <summary>With no key, the commit itself.</summary>
    public static Commit Sign(Commit commit, ISigningKey? key)
    {
        if (key is null)
        {
            return commit;
        }

        // The signature becomes the last header, and each of its further lines starts with a space.
        ReadOnlySpan<byte> content = commit.Raw.Content.Span;
        string folded = key.Sign(content, Purpose).TrimEnd('\n').Replace("\n", "\n ", StringComparison.Ordinal);
        byte[] header = [.. HeaderOf(commit.Id.Format), .. GitText.Encode(folded + "\n")];
        int end = HeadersLength(content);
        return Commit.Parse(new GitObject(commit.Id.Format, ObjectType.Commit, [.. content[..end], .. header, .. content[end..]]));
    }

    /// <summary>With no key, the tag itself.</summary>
    public static Tag Sign(Tag tag, ISigningKey? key)
    {
        if (key is null)
        {
            return tag;
        }

        if (Read(tag.Raw) is not null)
        {
            throw new GitEmitException(ErrorCode.InvalidValue, "The tag's message holds a signature, so the signed tag would have two. Take it out of the message.");
        }

        ReadOnlySpan<byte> content = tag.Raw.Content.Span;
        return Tag.Parse(new GitObject(tag.Id.Format, ObjectType.Tag, [.. content, .. GitText.Encode(key.Sign(content, Purpose))]));
    }

    /// <summary>Whether it has anything in a signature's place, good or not.</summary>
    public static bool IsSigned(GitObject commitOrTag)
    {
        try
        {
            return Read(commitOrTag) is not null;
        }
        catch (GitEmitException exception) when (exception.Code == ErrorCode.BadSignature)
        {
            return true;
        }
    }

    public static bool IsSignedBy(GitObject commitOrTag, ISigningKey key)
    {
        try
        {
            return Read(commitOrTag) is { } signature && key.HasSigned(signature.Payload, Purpose, signature.Armour);
        }
        catch (GitEmitException exception) when (exception.Code == ErrorCode.BadSignature)
        {
            return false;
        }
    }

    /// <summary>Returns who signed a commit or a tag, or throws.</summary>
    public static Signer Check(GitObject commitOrTag, ITrustedSigners signers)
    {
        ObjectSignature signature = Read(commitOrTag) ?? throw new GitEmitException(
            ErrorCode.NotSigned, $"{Describe(commitOrTag)} has no signature. Release it again with a signing key, or name a release that is signed.");

        // Parsing the payload keeps a signature from being carried over to another kind of object.
        var payload = new GitObject(commitOrTag.Id, commitOrTag.Type, signature.Payload);
        DateTimeOffset? time = payload.Type == ObjectType.Commit ? Commit.Parse(payload).Committer.When : Tag.Parse(payload).Tagger?.When;

        // As in git, the time 0 says nothing, and the key has to be valid now.
        return signers.Check(signature.Payload, Purpose, signature.Armour, time == DateTimeOffset.UnixEpoch ? null : time, Describe(commitOrTag));
    }

    /// <summary>Null if the object has no signature.</summary>
    /// <exception cref="GitEmitException">It has two, or one in a place where git puts none.</exception>
    public static ObjectSignature? Read(GitObject raw) => raw.Type switch
    {
        ObjectType.Commit => ReadCommit(raw),
        ObjectType.Tag => ReadTag(raw),
        _ => null,
    };

    /// <summary>The start of a sentence about an object.</summary>
    public static string Describe(GitObject raw) => $"The {ObjectHeader.NameOf(raw.Type)} {raw.Id}";

    private static ObjectSignature? ReadCommit(GitObject raw)
    {
        ReadOnlySpan<byte> content = raw.Content.Span;
        ReadOnlySpan<byte> headers = content[..HeadersLength(content)];
        if (CountSignatureHeaders(headers) > 1)
        {
            throw TwoSignatures(raw);
        }

        ReadOnlySpan<byte> name = HeaderOf(raw.Id.Format);
        int start = FindLine(headers, name);
        if (start < 0)
        {
            return null;
        }

        // Moved further up, the header would still verify, and would hide the parents below it from a parser.
        if (FindLine(headers[..start], "committer "u8) < 0)
        {
            throw new GitEmitException(ErrorCode.BadSignature, $"{Describe(raw)} has its signature in the wrong place, so it was changed after it was signed. Do not use it.");
        }

        var armour = new StringBuilder();
        int end = start;
        for (int indent = name.Length; end == start || headers[end..].StartsWith(" "u8); indent = 1)
        {
            int length = LineLength(headers[end..]);
            armour.Append(GitText.Decode(headers.Slice(end, length)[indent..]));
            end += length;
        }

        return new ObjectSignature([.. content[..start], .. content[end..]], armour.ToString());
    }

    private static ObjectSignature? ReadTag(GitObject raw)
    {
        // Only the message is searched, so that every header lies inside what is signed.
        ReadOnlySpan<byte> content = raw.Content.Span;
        int headers = HeadersLength(content);
        int start = -1;
        for (int at = headers; at < content.Length; at += LineLength(content[at..]))
        {
            if (StartsSignature(content[at..]))
            {
                start = start < 0 && CountSignatureHeaders(content[..headers]) == 0 ? at : throw TwoSignatures(raw);
            }
        }

        return start < 0 ? null : new ObjectSignature(content[..start].ToArray(), GitText.Decode(content[start..]));
    }

    private static ReadOnlySpan<byte> HeaderOf(ObjectFormat format) => format == ObjectFormat.Sha1 ? "gpgsig "u8 : "gpgsig-sha256 "u8;

    private static bool StartsSignature(ReadOnlySpan<byte> line) =>
        line.StartsWith("-----BEGIN SSH SIGNATURE-----"u8)
        || line.StartsWith("-----BEGIN PGP SIGNATURE-----"u8)
        || line.StartsWith("-----BEGIN PGP MESSAGE-----"u8)
        || line.StartsWith("-----BEGIN SIGNED MESSAGE-----"u8);

    private static int CountSignatureHeaders(ReadOnlySpan<byte> headers) => headers.Count("\ngpgsig "u8) + headers.Count("\ngpgsig-sha256 "u8);

    /// <summary>Up to the empty line, as <see cref="HeaderText"/> sees it.</summary>
    private static int HeadersLength(ReadOnlySpan<byte> content) => content.IndexOf("\n\n"u8) is >= 0 and int end ? end + 1 : content.Length;

    private static int LineLength(ReadOnlySpan<byte> text) => text.IndexOf((byte)'\n') is >= 0 and int end ? end + 1 : text.Length;

    private static int FindLine(ReadOnlySpan<byte> text, ReadOnlySpan<byte> prefix)
    {
        for (int at = 0; at < text.Length; at += LineLength(text[at..]))
        {
            if (text[at..].StartsWith(prefix))
            {
                return at;
            }
        }

        return -1;
    }

    private static GitEmitException TwoSignatures(GitObject raw) =>
        new(ErrorCode.BadSignature, $"{Describe(raw)} has two signatures, and only one is allowed. Release it again, signed once.");
}
