using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace GitEmit.Deploy.Commands;

/// <summary>A job object, whose processes Windows ends when its handle is closed: by <c>Dispose</c>, or by the death of this process.</summary>
internal sealed class WindowsJob() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    private const string Library = "kernel32";

    /// <summary>Puts a process that has just been started, and all that it will start, into a new job.</summary>
    /// <exception cref="Win32Exception">Windows refuses. The process has been ended.</exception>
    [SupportedOSPlatform("windows")]
    public static WindowsJob Around(Process process)
    {
        // JOBOBJECT_EXTENDED_LIMIT_INFORMATION, whose flags follow two 64-bit times.
        const int ExtendedLimits = 9;
        const int KillOnClose = 0x2000;
        byte[] limits = new byte[Environment.Is64BitProcess ? 144 : 112];
        BitConverter.TryWriteBytes(limits.AsSpan(16), KillOnClose);

        WindowsJob job = CreateJobObjectW(0, 0);
        if (!job.IsInvalid && SetInformationJobObject(job, ExtendedLimits, limits, limits.Length) && AssignProcessToJobObject(job, process.SafeHandle))
        {
            return job;
        }

        var failure = new Win32Exception();
        if (process.HasExited)
        {
            return job;
        }

        PlainProcess.Kill(process);
        job.Dispose();
        throw failure;
    }

    protected override bool ReleaseHandle() => CloseHandle(handle);

    [DllImport(Library, SetLastError = true)]
    private static extern WindowsJob CreateJobObjectW(nint attributes, nint name);

    [DllImport(Library, SetLastError = true)]
    private static extern bool SetInformationJobObject(WindowsJob job, int kind, byte[] information, int length);

    [DllImport(Library, SetLastError = true)]
    private static extern bool AssignProcessToJobObject(WindowsJob job, SafeProcessHandle process);

    [DllImport(Library)]
    private static extern bool CloseHandle(nint handle);
}
