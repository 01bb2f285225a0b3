using GitEmit.Objects;
using GitEmit.Signing;

namespace GitEmit.Deploy.Settings;

/// <summary>A signers file that is read anew for each check. A follower runs for months, and a key that is taken out has to stop counting at once.</summary>
/// <param name="FullPath">The file.</param>
/// <param name="SettingName">What an error blames.</param>
internal sealed record SignersFile(string FullPath, string SettingName) : ITrustedSigners
{
    /// <summary>False only if the key is known not to be among the signers.</summary>
    public static bool MayList(ITrustedSigners signers, string fingerprint) => signers switch
    {
        SignersFile file => file.Load().Lists(fingerprint),
        AllowedSigners loaded => loaded.Lists(fingerprint),
        _ => true,
    };

    public AllowedSigners Load() => AllowedSigners.Load(FullPath, SettingName);

    public Signer Check(ReadOnlySpan<byte> data, string purpose, string signature, DateTimeOffset? signedAt, string subject) =>
        Load().Check(data, purpose, signature, signedAt, subject);
}
