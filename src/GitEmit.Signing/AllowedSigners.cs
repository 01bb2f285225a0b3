using System.Globalization;
using GitEmit.Objects;
using GitEmit.Signing.Formats;
using GitEmit.Signing.Signers;

namespace GitEmit.Signing;

/// <summary>The keys whose releases may be used, from an OpenSSH allowed-signers file or a <c>.pub</c> file. Safe to use from several threads.</summary>
public sealed class AllowedSigners : ITrustedSigners
{
    private readonly List<SignerLine> _lines = [];
    private readonly string _place;

    private AllowedSigners(string text, string? path)
    {
        Text = text;
        _place = path is null ? "the list of signers" : $"'{path}'";
        string subject = path is null ? "The list of signers" : $"The signers file '{path}'";
        if (text.Contains("PRIVATE KEY-----", StringComparison.Ordinal) || text.StartsWith("PuTTY-User-Key-File-", StringComparison.Ordinal))
        {
            throw new GitEmitException(ErrorCode.InvalidSigners, $"{subject} holds a private key, which belongs only where releases are made. Give its .pub file instead.");
        }

        using var reader = new StringReader(text);
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            // Files that were joined have a byte-order mark at each seam.
            line = line.TrimStart('\uFEFF').Trim();
            if (line is not ("" or ['#', ..]))
            {
                _lines.Add(ParseLine(line, number, Path.GetFileName(path) ?? "unnamed"));
            }
        }

        if (_lines.Count == 0)
        {
            throw new GitEmitException(ErrorCode.InvalidSigners, $"{subject} holds no key, so nothing could be accepted. Add a line such as: release@example.com ssh-ed25519 AAAA...");
        }
    }

    /// <summary>The list as it was read, for a check on another machine.</summary>
    internal string Text { get; }

    /// <summary>Reads the file once. A later change to it takes another call.</summary>
    /// <exception cref="GitEmitException">The file is missing, empty or malformed, or uses an option that is not supported.</exception>
    public static AllowedSigners Load(string path) => Load(path, "The signers file's path");

    /// <summary>Reads the text of such a file.</summary>
    /// <exception cref="GitEmitException">The text is empty or malformed, or uses an option that is not supported.</exception>
    public static AllowedSigners Parse(string text) => new(text, null);

    /// <inheritdoc/>
    public Signer Check(ReadOnlySpan<byte> data, string purpose, string signature, DateTimeOffset? signedAt, string subject)
    {
        SshSignature parsed = SshSignature.Parse(signature, subject);
        if (parsed.Purpose != purpose)
        {
            throw new GitEmitException(
                ErrorCode.WrongNamespace, $"{subject} has a signature for the namespace '{SshPublicKey.Excerpt(parsed.Purpose)}', not '{purpose}', so it was made for something else. Do not use it.");
        }

        // A stranger's key is refused before any work is done with it.
        List<SignerLine> lines = _lines.FindAll(line => line.Key.IsSameAs(parsed.Key));
        if (lines.Count == 0)
        {
            throw new GitEmitException(
                ErrorCode.UnknownSigner, $"{subject} is signed with the key {parsed.Key.Fingerprint}, which is not in {_place}. Add the key there only if you know that it is yours.");
        }

        if (!lines[0].Verifier.Verify(parsed, data))
        {
            throw new GitEmitException(ErrorCode.BadSignature, $"{subject} does not match its signature, so it was changed after it was signed. Do not use it; get the release again from a good copy.");
        }

        return ChooseLine(lines, purpose, signedAt, subject);
    }

    internal bool Lists(string fingerprint) => _lines.Exists(line => line.Key.Fingerprint == fingerprint);

    internal static AllowedSigners Load(string path, string settingName)
    {
        path = KeyText.FindFile(path, settingName, ErrorCode.InvalidSigners, "Give the path of an allowed-signers or .pub file.");
        return new AllowedSigners(KeyText.ReadFile(path, $"The signers file '{path}'", ErrorCode.InvalidSigners), path);
    }

    private static Signer SignerOf(SignerLine line) => new(line.Name, line.Key.Fingerprint);

    private static string Show(DateTimeOffset? time) => time!.Value.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss 'UTC'", CultureInfo.InvariantCulture);

    /// <summary>A key may stand on several lines. One that allows both the purpose and the time is enough.</summary>
    private Signer ChooseLine(List<SignerLine> lines, string purpose, DateTimeOffset? signedAt, string subject)
    {
        List<SignerLine> forPurpose = lines.FindAll(line => line.Options.Allows(purpose));
        if (forPurpose.Count == 0)
        {
            throw new GitEmitException(
                ErrorCode.WrongNamespace,
                $"{subject} is signed by {SignerOf(lines[0])}, whom {_place} does not allow the namespace '{purpose}'. For commits, tags and seals, write namespaces=\"git,gitemit\".");
        }

        DateTimeOffset time = signedAt ?? DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        if (forPurpose.Find(line => line.Options.IsValidAt(time)) is { } valid)
        {
            return SignerOf(valid);
        }

        SignerOptions options = forPurpose[^1].Options;
        string bound = time < options.ValidAfter ? $"only from {Show(options.ValidAfter)}" : $"only until {Show(options.ValidBefore)}";
        string dated = signedAt is null ? "It has no date, so the key has to be valid now" : $"It is dated {Show(signedAt)}";
        throw new GitEmitException(
            ErrorCode.SignerExpired, $"{subject} is signed by {SignerOf(forPurpose[^1])}, whose key {_place} allows {bound}. {dated}. Release it again with a key that is valid.");
    }

    /// <summary>One bad line refuses the whole file, so that no restriction is ever dropped unseen. The line is not quoted, since it may be a secret.</summary>
    private SignerLine ParseLine(string line, int number, string fallbackName)
    {
        try
        {
            return SignerLine.Parse(line, fallbackName);
        }
        catch (FormatException exception)
        {
            throw new GitEmitException(ErrorCode.InvalidSigners, $"Line {number} of {_place} is malformed: {exception.Message}. Write it as: NAME [OPTIONS] TYPE KEY.");
        }
        catch (NotSupportedException exception)
        {
            throw new GitEmitException(
                ErrorCode.InvalidSigners,
                $"Line {number} of {_place} has {exception.Message}, which is not supported. List Ed25519, ECDSA or RSA keys, with no options but namespaces, valid-after and valid-before.");
        }
    }
}
