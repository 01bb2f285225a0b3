using GitEmit.Deploy.State;
using GitEmit.Verification;
using GitEmit.Verification.Checks;

namespace GitEmit.Deploy.Releases;

/// <summary>Asks for the verdict on a kept release. It needs no remote.</summary>
internal static class ReleaseCheck
{
    /// <summary>With signers, only the signed seal and the options' own shared paths are passed over.</summary>
    public static VerificationReport Run(RootFolder root, KeptRelease release, DeployOptions options, CancellationToken cancellationToken)
    {
        var expected = new Expectation(new VerifyOptions { Signers = options.Signers, App = options.App, Progress = options.Progress })
        {
            DeployedId = release.Id,
            Shared = new SharedPaths(root, options.Shared).AsTyped,
        };
        return Verifier.Run(root.FolderOf(release.Name), expected, cancellationToken);
    }
}
