using System.ComponentModel;
using System.Reflection;

namespace GitEmit.Verification;

/// <summary>What <c>GitEmitVerifyAtStart</c> runs before <c>Main</c>. Generated code calls this.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class StartCheck
{
    /// <summary>EX_DATAERR of sysexits.h, which systemd shows by name.</summary>
    private const int ExitCode = 65;

    /// <summary>Prints the report and ends the process, if the assembly is the program that was started and its published folder is invalid.</summary>
    public static void Run(Assembly app, Func<ContentManifest> manifest)
    {
        ArgumentNullException.ThrowIfNull(manifest);
        if (Assembly.GetEntryAssembly() == app && FindProblem(manifest) is { } problem)
        {
            Console.Error.WriteLine(problem);
            Environment.Exit(ExitCode);
        }
    }

    private static string? FindProblem(Func<ContentManifest> manifest)
    {
        try
        {
            if (manifest().IsPublished && manifest().VerifyDeployment() is { IsValid: false } report)
            {
                var refusal = new GitEmitDiagnostic(ErrorCode.VerificationFailed, "The app does not start, since its folder is not what was published.");
                return $"{refusal}{Environment.NewLine}{report}";
            }

            return null;
        }
        catch (GitEmitException exception)
        {
            return exception.Diagnostic.ToString();
        }
    }
}
