using System.Text.RegularExpressions;
using GitEmit.Signing.Formats;

namespace GitEmit.Signing.Keys;

/// <summary>What can be told of a key file without unlocking it. No message here quotes the file.</summary>
/// <param name="Text">The text, tidied.</param>
/// <param name="IsLocked">Whether it takes a passphrase.</param>
/// <param name="Outside">The public key, if the private one is in an agent or a token.</param>
internal sealed partial record KeyFile(string Text, bool IsLocked, SshPublicKey? Outside)
{
    private const string OpenSshLabel = "OPENSSH PRIVATE KEY";

    /// <summary>The bytes of a key that has no passphrase and is in OpenSSH's, PKCS #1's or SEC 1's format; otherwise null.</summary>
    public byte[]? Plain { get; private init; }

    /// <summary>The public key, which OpenSSH's format holds unlocked; null for any other.</summary>
    public SshPublicKey? Public { get; private init; }

    /// <exception cref="FormatException">The text is no key.</exception>
    /// <exception cref="NotSupportedException">It is a key of another kind.</exception>
    public static KeyFile Parse(string text)
    {
        text = Tidy(text);
        if (PrivateBlock().Match(text) is { Success: true } block)
        {
            return ParseBlock(block.Groups["label"].Value, block.Groups["body"].Value);
        }

        if (text.StartsWith("PuTTY-User-Key-File-", StringComparison.Ordinal))
        {
            return new KeyFile(text + "\n", !text.Contains("\nEncryption: none\n", StringComparison.Ordinal), null);
        }

        if (text.Split([' ', '\t', '\n'], 3, StringSplitOptions.RemoveEmptyEntries) is [string type, string base64, ..] && SshPublicKey.IsTypeName(type))
        {
            return new KeyFile(text, IsLocked: false, SshPublicKey.Parse(type, base64));
        }

        throw text.Contains("-----BEGIN PGP ", StringComparison.Ordinal)
            ? new NotSupportedException("a PGP key")
            : new FormatException(text.Length == 0 ? "it is empty" : "it has no BEGIN and END lines of a private key, and is no .pub file");
    }

    /// <summary>The private keys anywhere in a text, as far as they can be read.</summary>
    public static IEnumerable<KeyFile> FindAll(string text)
    {
        text = Tidy(text);
        IEnumerable<string> blocks = PrivateBlock().Matches(text).Select(match => match.Value);
        return blocks.DefaultIfEmpty(text).Select(TryParse).OfType<KeyFile>().Where(file => file.Public is not null || file.Outside is null);
    }

    /// <summary>The file that holds the secret: this one, or the one beside a <c>.pub</c> file. Null if there is none, as for an agent's key.</summary>
    public static string? FindPrivate(string path) =>
        (path.EndsWith(".pub", StringComparison.OrdinalIgnoreCase) ? path[..^".pub".Length] : path) is var secret && File.Exists(secret) ? secret : null;

    /// <summary>Keeps the key out of a debugger's view and of any log.</summary>
    public override string ToString() => nameof(KeyFile);

    /// <summary>A CI secret often arrives with CRLF, indented, on one line, or with \n spelled out.</summary>
    private static string Tidy(string text) =>
        text.Replace("\\r", "", StringComparison.Ordinal).Replace("\\n", "\n", StringComparison.Ordinal).ReplaceLineEndings("\n").TrimStart('\uFEFF').Trim();

    private static KeyFile? TryParse(string text)
    {
        try
        {
            return Parse(text);
        }
        catch (Exception exception) when (exception is FormatException or NotSupportedException)
        {
            return null;
        }
    }

    private static KeyFile ParseBlock(string label, string body)
    {
        if (body.Contains("Proc-Type:", StringComparison.Ordinal))
        {
            string lines = string.Join('\n', body.Trim().Split('\n', StringSplitOptions.TrimEntries));
            return new KeyFile($"-----BEGIN {label}-----\n{lines}\n-----END {label}-----\n", IsLocked: true, null);
        }

        byte[] bytes = Base64.Decode(body);
        string text = Base64.Armour(label, bytes);
        if (label != OpenSshLabel)
        {
            return new KeyFile(text, label.Contains("ENCRYPTED", StringComparison.Ordinal), null) { Plain = label is "RSA PRIVATE KEY" or "EC PRIVATE KEY" ? bytes : null };
        }

        // OpenSSH's PROTOCOL.key: a magic text, the cipher, the KDF and its options, the number of keys, and the public key.
        ReadOnlySpan<byte> magic = "openssh-key-v1\0"u8;
        var reader = new SshReader(bytes.AsSpan().StartsWith(magic) ? bytes.AsSpan(magic.Length) : throw new FormatException("it does not start as an OpenSSH key does"));
        bool locked = reader.ReadText() != "none";
        reader.ReadBytes();
        reader.ReadBytes();
        reader.ReadNumber();
        var key = new SshPublicKey(reader.ReadBytes());
        return new KeyFile(text, locked, key.Application is null ? null : key) { Plain = locked ? null : bytes, Public = key };
    }

    [GeneratedRegex("-----BEGIN (?<label>([A-Z]{1,12} )?PRIVATE KEY)-----(?<body>([^-]|-[^-])*)-----END \\k<label>-----", RegexOptions.ExplicitCapture)]
    private static partial Regex PrivateBlock();
}
