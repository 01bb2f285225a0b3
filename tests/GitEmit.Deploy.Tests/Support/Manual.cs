namespace GitEmit.Deploy.Tests;

internal static class Manual
{
    /// <summary>A page's code blocks in one language.</summary>
    public static IEnumerable<string> Blocks(string page, string language) =>
        File.ReadAllText(Path.Join(Prerequisite.RepositoryRoot, "docs", page)).Split($"```{language}\n")[1..].Select(block => block.Split("```")[0]);
}
