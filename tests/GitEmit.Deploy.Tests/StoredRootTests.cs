using System.Formats.Tar;
using System.IO.Compression;
using GitEmit.Deploy.State;
using GitEmit.Ownership;
using GitEmit.Verification;

namespace GitEmit.Deploy.Tests;

/// <summary>The archives in <c>Stored</c> never change. The root has signed releases, one that failed, and a deploy that was killed after its switch.</summary>
public sealed class StoredRootTests : ServerTest
{
    [SkippableFact]
    public async Task A_root_of_0_2_0_still_verifies_and_rolls_back()
    {
        Extract();
        var options = new DeployOptions { Signers = Signing.AllowedSigners.Load(Temp["key.pub"]), Shared = ["logs/"] };

        DeployStatus status = Root.GetStatus(options);
        Assert.Equal(("4", true, true, 3), (Live(), status.Report.IsValid, status.IsUnfinished, status.Releases.Count));
        Assert.NotNull(Deployment.Verify(Temp["srv/current"], new VerifyOptions { Signers = options.Signers, Exclude = ["logs"] }).Signer);

        await Root.RollbackAsync(null, options);
        Assert.Equal("2", Live());
    }

    [SkippableFact]
    public void The_state_is_written_as_it_was_read_and_damage_to_it_is_a_coded_error()
    {
        Extract();
        string text = Read(".gitemit/state");
        Assert.Equal(text, StateFormat.Write(StateFormat.Read(text, "state")));
        Assert.Throws<GitEmitException>(() => StateFormat.Read(text.Replace("\nspare ", "\nspare ../"), "state"));
        Assert.Throws<GitEmitException>(() => StateFormat.Read(text.Replace("gitemit-deploy 1", "gitemit-deploy 2"), "state"));

        var random = new Random(1);
        for (int i = 0; i < 2000; i++)
        {
            char[] mutated = text.ToCharArray();
            mutated[random.Next(mutated.Length)] = " \n%-/9zé"[random.Next(8)];
            Assert.True(Record.Exception(() => StateFormat.Read(new string(mutated), "state")) is null or GitEmitException { Code: ErrorCode.InvalidDeployRoot });
        }
    }

    [SkippableFact]
    public async Task A_checkout_of_0_2_0_still_verifies_and_updates()
    {
        Extract("0.2.0-checkout");
        string text = File.ReadAllText(new CheckoutNotes(Srv).ReleasePath);
        Assert.Equal(text, ReleaseRecord.Parse(text, "release").ToText());
        Assert.True(Deployment.Verify(Srv).IsValid);
        Assert.True(Deployment.Verify(Srv, new VerifyOptions { Signers = Signing.AllowedSigners.Load(Temp["key.pub"]), Exclude = ["my logs/", "uploads"] }).IsValid);

        Release("version=2");
        Assert.Equal(["sub/old"], (await CheckoutAsync()).Removed);
    }

    private void Extract(string name = "0.2.0")
    {
        NeedsUnix();
        using var archive = new GZipStream(File.OpenRead(Path.Join(Prerequisite.RepositoryRoot, $"tests/GitEmit.Deploy.Tests/Stored/{name}.tar.gz")), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(archive, Temp.Root, overwriteFiles: true);
    }
}
