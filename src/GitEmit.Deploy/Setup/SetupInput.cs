using System.Globalization;
using System.Net;
using GitEmit.Objects;

namespace GitEmit.Deploy.Setup;

/// <summary>Checks the user's text that goes into a unit.</summary>
internal static class SetupInput
{
    /// <summary>The units cannot see these folders.</summary>
    private static readonly string[] Hidden = ["/home/", "/root/", "/run/user/", "/tmp/", "/var/tmp/"];

    /// <summary>An address as <c>ListenStream=</c> takes it. A port alone is on loopback, where systemd would take it for every address.</summary>
    public static string ToListenAddress(string text)
    {
        string address = text.Trim().ToLowerInvariant().TrimEnd('/');
        address = address.StartsWith("http://", StringComparison.Ordinal) ? address["http://".Length..] : address;
        int colon = address.LastIndexOf(':');
        string host = colon < 0 ? "localhost" : address[..colon];
        host = host switch
        {
            "localhost" => "127.0.0.1",
            "*" or "+" => "0.0.0.0",
            _ => host,
        };

        // The parser would also take "1" for an address, and a zone's "%" is a specifier to systemd.
        bool isWhole = host.Count(letter => letter == '.') == 3 || (host.StartsWith('[') && !host.Contains('%', StringComparison.Ordinal));
        if (isWhole && IPAddress.TryParse(host, out IPAddress? ip)
            && ushort.TryParse(address[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) && port > 0)
        {
            return new IPEndPoint(ip, port).ToString();
        }

        throw Invalid($"--listen is '{GitText.Printable(text)}'. Give a port, or an IP address with one, such as 5000, localhost:5000 or 0.0.0.0:80.");
    }

    /// <summary>The app has to be the unit's own process, or it gets neither the socket nor the request to stop. So the shell may start only one.</summary>
    public static void CheckIsOneCommand(string command)
    {
        char quote = '\0', previous = '\0';
        for (int i = 0; i < command.Length; previous = command[i++])
        {
            char letter = command[i];
            if (letter == '\\' && quote != '\'' && i + 1 < command.Length)
            {
                i++;
            }
            else if (quote != '\0')
            {
                quote = letter == quote ? '\0' : quote;
            }
            else if (letter is '\'' or '"')
            {
                quote = letter;
            }
            else if (letter is ';' or '|' or '\n' || (letter == '&' && previous is not ('>' or '<')))
            {
                throw Invalid("--run has several commands. Give the one that is the app; the others belong in --before, or in a script that ends with exec.");
            }
        }

        if (quote != '\0')
        {
            throw Invalid("--run has a quote that is not closed. Correct it.");
        }
    }

    /// <summary>Some of systemd's settings take a path with no way to escape it, and the units see only a part of the disk.</summary>
    /// <param name="path">A full path.</param>
    /// <param name="what">Starts an error's message.</param>
    /// <param name="better">A path that would do.</param>
    public static void CheckIsFitForUnit(string path, string what, string better)
    {
        if (path != path.Trim() || path.Any(letter => char.IsControl(letter) || letter is '\\' or '"' or '\'' or '$'))
        {
            throw Invalid($"{what} '{GitText.Printable(path)}' has a character that a unit cannot hold. Use a plain path, such as {better}.");
        }

        if (Array.Find(Hidden, folder => path.StartsWith(folder, StringComparison.Ordinal)) is { } hidden)
        {
            throw Invalid($"{what} '{path}' lies in {hidden}, which the services cannot see. Use a path such as {better}.");
        }
    }

    private static GitEmitException Invalid(string message) => new(ErrorCode.InvalidValue, message);
}
