namespace GitEmit.Package.Tests;

public sealed class PatchTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_publish_writes_the_patch_from_the_last_one()
    {
        _box.Project("App", "<GitEmitPatches>true</GitEmitPatches>");
        _box.Dotnet("publish", "App", "-o", "out");
        string first = _box.TreeOf("out.git");
        _box.Write("out/page.html", "new");

        _box.Dotnet("publish", "App", "-o", "out", "--no-build");

        Assert.True(File.Exists(_box[$"out.git/gitemit/patches/{first}-{_box.TreeOf("out.git")}.patch"]));
        Git.Fsck(_box["out.git"]);
    }
}
