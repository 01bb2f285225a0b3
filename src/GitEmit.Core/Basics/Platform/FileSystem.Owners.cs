using System.Runtime.Versioning;

namespace GitEmit;

internal static partial class FileSystem
{
    /// <summary>Whether the path belongs to the user that this process runs as. False if that cannot be found out.</summary>
    public static bool IsOwnedByUser(string path) =>
        OperatingSystem.IsWindows() ? WindowsOwners.IsOwnedByUser(path) : Libc.Status(path)?.User == Libc.User;

    /// <summary>The owner's number; null on Windows, and where it cannot be found out.</summary>
    public static uint? OwnerOf(string path) => OperatingSystem.IsWindows() ? null : Libc.Status(path)?.User;

    /// <summary>
    /// Whether a path belongs neither to this process's user nor to the owner of <paramref name="home"/>. True if the system will not say.
    /// On Windows, access rules count and owners do not.
    /// </summary>
    public static bool BelongsToAnother(string path, string home)
    {
        if (OperatingSystem.IsWindows())
        {
            return false;
        }

        if (Libc.Status(path) is not { } status)
        {
            return Path.Exists(path);
        }

        return status.User != Libc.User && status.User != StatusOfFolder(home)?.User;
    }

    /// <summary>Whether every user may write to a file or folder. False for a link, and on Windows.</summary>
    public static bool IsWritableByAll(string path) => !OperatingSystem.IsWindows()
        && Libc.Status(path) is { } status
        && (status.IsRegularFile || status.IsFolder)
        && status.Permissions.HasFlag(UnixFileMode.OtherWrite);

    /// <summary>Whether two files differ in owner, group, or the rights to read and write. False on Windows.</summary>
    public static bool DifferInRights(string one, string other)
    {
        const int ReadAndWrite = 0b110_110_110;
        if (OperatingSystem.IsWindows() || Libc.Status(one) is not { IsRegularFile: true } left || Libc.Status(other) is not { } right)
        {
            return false;
        }

        return (left.User, left.Group, left.Mode & ReadAndWrite) != (right.User, right.Group, right.Mode & ReadAndWrite);
    }

    /// <summary>Lets this user remove what is in a folder of their own.</summary>
    public static void MakeWritable(string folder)
    {
        const UnixFileMode Needed = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        if (!OperatingSystem.IsWindows() && File.GetUnixFileMode(folder) is { } mode && !mode.HasFlag(Needed))
        {
            File.SetUnixFileMode(folder, mode | Needed);
        }
    }

    /// <summary>For a step that must not guess an owner.</summary>
    /// <exception cref="IOException">The path is gone, or the system will not say.</exception>
    [UnsupportedOSPlatform("windows")]
    public static UnixStatus RequireStatus(string path) =>
        Libc.Status(path) ?? throw new IOException($"the system does not say who owns '{path}'");
}
