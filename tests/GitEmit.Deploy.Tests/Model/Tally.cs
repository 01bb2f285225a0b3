using System.Collections.Concurrent;

namespace GitEmit.Deploy.Tests.Model;

/// <summary>Counts what the lives came to, which shows that they reach what they are meant to test.</summary>
internal sealed class Tally
{
    private readonly ConcurrentDictionary<string, int> _counts = new();

    public IEnumerable<string> Seen => _counts.Keys.Order();

    public void Count(string what) => _counts.AddOrUpdate(what, 1, (_, count) => count + 1);

    public override string ToString() => string.Join(", ", Seen.Select(what => $"{what} {_counts[what]}"));
}
