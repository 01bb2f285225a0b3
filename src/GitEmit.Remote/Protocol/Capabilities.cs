using GitEmit.Objects;

namespace GitEmit.Remote.Protocol;

/// <summary>What a server says that it can do: names, some with a value after <c>=</c>.</summary>
internal sealed class Capabilities(IReadOnlyList<string> words)
{
    /// <summary>GitEmit's own command in version 2. Git passes over a capability that it does not know.</summary>
    public const string PatchCommand = "gitemit-patch-1";

    public static string Agent { get; } = $"GitEmit/{typeof(Capabilities).Assembly.GetName().Version!.ToString(3)}";

    /// <summary>Whether the server is C git, whose behaviour beyond the protocol's text is known.</summary>
    public bool IsCGit => Values("agent").Any(agent => agent.StartsWith("git/2.", StringComparison.Ordinal));

    /// <summary>Whether the server is known to report a lost race. Some, such as Dulwich, answer "ok" and change nothing.</summary>
    public bool ReportsRaces => Values("agent").Any(agent => agent.Split('/')[0].ToLowerInvariant() is "git" or "jgit" or "gitemit");

    public bool Has(string name) => words.Contains(name) || Values(name).Any();

    public IEnumerable<string> Values(string name) => words.Where(word => word.StartsWith(name + "=", StringComparison.Ordinal)).Select(word => word[(name.Length + 1)..]);

    /// <summary>Whether a version 2 command has a feature, as in <c>fetch=shallow filter</c>.</summary>
    public bool HasFeature(string command, string feature) => Values(command).Any(features => features.Split(' ').Contains(feature));

    /// <summary>The first of these alternatives that is offered, if any.</summary>
    public IEnumerable<string> FirstOf(params string[] names) => names.Where(Has).Take(1);

    /// <summary>What a client says about itself, as far as the server does the same.</summary>
    public IEnumerable<string> Introduction(ObjectFormat format) =>
        [.. FirstOf("agent").Select(name => $"{name}={Agent}"), .. FirstOf("object-format").Select(name => $"{name}={format.Name()}")];
}
