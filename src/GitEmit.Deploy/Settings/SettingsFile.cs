using GitEmit.Deploy.State;
using Microsoft.Win32.SafeHandles;

namespace GitEmit.Deploy.Settings;

/// <summary>Reads <c>ROOT/gitemit.json</c>. It names commands and keys, so it counts only if nobody but root and the caller can have written it.</summary>
internal static class SettingsFile
{
    private const int MostBytes = 1 << 20;

    /// <exception cref="GitEmitException">It cannot be read, cannot be trusted, or is not valid.</exception>
    public static RootSettings Read(RootFolder root) => TryReadBytes(root.SettingsPath) is { } bytes
        ? SettingsFormat.Read(bytes, root)
        : new RootSettings(null, new DeployOptions());

    /// <summary>Null if there is no such file.</summary>
    public static byte[]? TryReadBytes(string path)
    {
        try
        {
            if (!Path.Exists(path))
            {
                return null;
            }

            // The owner is asked of the open file, since whoever owns the root can swap the name at any moment.
            using SafeFileHandle handle = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var file = new FileStream(handle, FileAccess.Read);
            SettingsOwner.Check(path, file);
            if (!file.CanSeek || file.Length > MostBytes)
            {
                throw new GitEmitException(ErrorCode.InvalidSettings, $"'{path}' is not a small text file, so it cannot be a root's settings. Move it away.");
            }

            byte[] bytes = new byte[file.Length];
            file.ReadExactly(bytes);
            return bytes;
        }
        catch (Exception exception) when (GitEmitException.IsFileError(exception))
        {
            throw GitEmitException.ReadFailed(path, exception);
        }
    }
}
