using System.IO.Compression;

namespace GitEmit.Package.Tests;

/// <summary>A project named Shop, fresh from one of the SDK's templates, with the packed packages added and a root to deploy it to.</summary>
internal sealed class TemplateApp : IDisposable
{
    public const string Source = "6b1c1faab96b1c1faab96b1c1faab96b1c1faab9";

    public TemplateApp(string template, string[] packages, int sdk = 10)
    {
        Box = new Sandbox(sdk);
        Box.Dotnet("new", template, "-o", "Shop", "--no-restore");
        string references = string.Concat(packages.Select(package => $"""<PackageReference Include="{package}" Version="{Feed.Version}" />"""));
        Edit("Shop.csproj", "</Project>", $"<ItemGroup>{references}</ItemGroup></Project>");
        SetProperties($"<Version>1.2.0</Version><SourceRevisionId>{Source}</SourceRevisionId>");
        ZipFile.ExtractToDirectory(Path.Combine(Feed.Folder, $"GitEmit.Tool.any.{Feed.Version}.nupkg"), Box["tool"]);

        // Compressing the template's libraries would take most of the test's time.
        if (Directory.Exists(Box["Shop/wwwroot/lib"]))
        {
            Directory.Delete(Box["Shop/wwwroot/lib"], recursive: true);
        }
    }

    public Sandbox Box { get; }

    /// <summary>The <c>csharp</c> block of a page of the manual that holds this text.</summary>
    public static string Example(string page, string text) => File.ReadAllText(Path.Combine(Prerequisite.RepositoryRoot, page))
        .Split("```csharp\n")[1..].Select(block => block.Split("```")[0]).First(block => block.Contains(text));

    public void Edit(string file, string text, string replacement)
    {
        string before = File.ReadAllText(Box["Shop/" + file]);
        Assert.Contains(text, before);
        Box.Write("Shop/" + file, before.Replace(text, replacement));
    }

    public void SetProperties(string xml) => Edit("Shop.csproj", "</Project>", $"<PropertyGroup>{xml}</PropertyGroup></Project>");

    /// <summary>Publishes to <c>publish</c>, and deploys that to <c>server</c>.</summary>
    public void Release(params string[] deployOptions)
    {
        Box.Dotnet("publish", "Shop", "-o", "publish", "-p:GitEmitHistory=true");
        Box.Run(Prerequisite.Find("dotnet"), [Box["tool/tools/net10.0/any/gitemit.dll"], "deploy", "publish.git", "server", .. deployOptions]).Expect();
    }

    public void Dispose() => Box.Dispose();
}
