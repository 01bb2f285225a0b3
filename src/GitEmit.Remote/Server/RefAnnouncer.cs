using GitEmit.Objects;
using GitEmit.Remote.Protocol;
using GitEmit.Storage;

namespace GitEmit.Remote.Server;

/// <summary>Tells a client which refs there are, and what the server can do.</summary>
internal static class RefAnnouncer
{
    /// <summary>Prefixes are only a hint, so past this many it is cheaper to list everything.</summary>
    private const int MostPrefixes = 256;

    private const string Version0Capabilities = "multi_ack multi_ack_detailed no-done thin-pack side-band side-band-64k ofs-delta shallow deepen-since deepen-not "
        + "deepen-relative no-progress include-tag allow-tip-sha1-in-want allow-reachable-sha1-in-want filter";

    private const string PushCapabilities = "report-status delete-refs side-band-64k quiet atomic ofs-delta";

    private static readonly string Agent = $"agent=gitemit/{typeof(RefAnnouncer).Assembly.GetName().Version?.ToString(3)}";

    public static void WriteVersion0(ServedRepository repository, PktLineWriter writer)
    {
        string symref = repository.Refs is { Head: not null, HeadTarget: { } target } ? $" symref=HEAD:{target}" : "";
        WriteRefs(repository, repository.Advertised.SelectMany(WithPeeled), Version0Capabilities + symref, writer);

        GitRef[] WithPeeled(GitRef item) => repository.Peeled(item) is { } peeled ? [item, new GitRef(item.Name + "^{}", peeled)] : [item];
    }

    /// <summary>A push has no version 2, and needs neither <c>HEAD</c> nor what tags point to.</summary>
    public static void WriteForPush(ServedRepository repository, PktLineWriter writer) => WriteRefs(repository, repository.Refs.All, PushCapabilities, writer);

    public static void WriteVersion2(ObjectFormat format, PktLineWriter writer)
    {
        writer.WriteLine("version 2");
        writer.WriteLine(Agent);
        writer.WriteLine("ls-refs=unborn");
        writer.WriteLine("fetch=shallow wait-for-done filter");
        writer.WriteLine(Capabilities.PatchCommand);
        writer.WriteLine($"object-format={format.Name()}");
        writer.WriteFlush();
    }

    /// <summary>The answer to version 2's <c>ls-refs</c>.</summary>
    public static void WriteList(ServedRepository repository, UploadRequest request, PktLineWriter writer)
    {
        string symref = request.Has("symrefs") && repository.Refs.HeadTarget is { } target ? $" symref-target:{target}" : "";
        if (repository.Refs.Head is null && symref.Length > 0 && request.Has("unborn") && IsAskedFor(RefNames.Head))
        {
            writer.WriteLine($"unborn {RefNames.Head}{symref}");
        }

        foreach (GitRef item in repository.Advertised.Where(item => IsAskedFor(item.Name)))
        {
            string peeled = request.Has("peel") && repository.Peeled(item) is { } id ? $" peeled:{id}" : "";
            writer.WriteLine($"{item.Id} {item.Name}{(item.Name == RefNames.Head ? symref : "")}{peeled}");
        }

        writer.WriteFlush();

        bool IsAskedFor(string name) => request.RefPrefixes.Count is 0 or > MostPrefixes || request.RefPrefixes.Exists(prefix => name.StartsWith(prefix, StringComparison.Ordinal));
    }

    private static void WriteRefs(ServedRepository repository, IEnumerable<GitRef> refs, string offered, PktLineWriter writer)
    {
        ObjectFormat format = repository.Objects.Format;
        string capabilities = $"\0{offered} object-format={format.Name()} {Agent}";
        foreach (GitRef item in refs.DefaultIfEmpty(new GitRef("capabilities^{}", ObjectId.Zero(format))))
        {
            writer.WriteLine($"{item.Id} {item.Name}{capabilities}");
            capabilities = "";
        }

        new ShallowUpdate([.. repository.Shallows], []).WriteTo(writer);
        writer.WriteFlush();
    }
}
