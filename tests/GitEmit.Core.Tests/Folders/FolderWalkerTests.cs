namespace GitEmit.Core.Tests.Folders;

public sealed class FolderWalkerTests : Workspace
{
    [SkippableTheory]
    [InlineData("echo other > $bad")]
    [InlineData("mkdir $bad; echo other > $bad/file")]
    public async Task A_name_that_is_not_UTF_8_never_hides_behind_its_twin(string make)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux allows a name that is not UTF-8.");
        Write("a\uFFFD", "the twin");
        ObjectId tree = Emitter.Emit(Deployment.Seal(Content).Files, Repo).TreeId;
        using var repository = Repository.Open(Repo);
        await repository.CheckoutAsync(Content);
        Shell(make);

        Fails(ErrorCode.FileMissing, () => Snapshot.Take(FileSet.FromFolder(Content)), "not valid UTF-8");
        Fails(ErrorCode.FileMissing, () => Deployment.Seal(Content), "not valid UTF-8");
        await FailsAsync(ErrorCode.FileMissing, () => repository.CheckoutAsync(Content, new CheckoutOptions { Clean = true }), "not valid UTF-8");
        VerificationReport[] reports = [Deployment.Verify(Content), Deployment.Verify(Content, tree), await repository.VerifyAsync(Content)];
        Assert.All(reports, report => Assert.Equal("a\uFFFD", Assert.Single(report.Unexpected).Path));

        Shell("rm -r $bad");
        Deployment.Verify(Content).ThrowIfInvalid();
    }

    [Fact]
    public async Task A_snapshot_leaves_out_of_a_sub_folder_s_git_what_a_check_passes_over_and_no_more()
    {
        using var docs = new MemoryRepository();
        Emitter.Emit(FileSet.FromFiles([SnapshotFile.FromText("index.html", "docs")]), docs);
        await docs.CheckoutAsync(Path.Join(Content, "docs"));
        Assert.Equal("docs/index.html", Assert.Single(Snapshot.Take(FileSet.FromFolder(Content)).Files).Path);

        Write("docs/.git/gitemit-checkout/page.html", "hidden");
        Fails(ErrorCode.ForbiddenName, () => Snapshot.Take(FileSet.FromFolder(Content)), "page.html");
    }

    private void Shell(string script) => new Command("/bin/sh", "-ec", $"bad=$(printf 'a\\377'); {script}") { Folder = Content }.Run().Expect();
}
