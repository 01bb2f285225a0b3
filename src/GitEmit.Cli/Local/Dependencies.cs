using System.Text.Json;
using GitEmit.Objects;

namespace GitEmit.Cli.Local;

/// <summary>The runtime and the packages of the .NET apps in a tree, as their <c>deps.json</c> and <c>runtimeconfig.json</c> files list them.</summary>
internal sealed class Dependencies
{
    private const string DepsFile = ".deps.json";
    private const string RuntimeFile = ".runtimeconfig.json";
    private const string RuntimePack = "runtimepack.";

    private readonly Dictionary<(string Kind, string Name), SortedSet<string>> _versions = [];

    /// <summary>False for a single-file or native app, which has that file inside it, and for anything that is not .NET.</summary>
    public bool ListsPackages { get; private set; }

    /// <summary>Each is <c>runtime</c> or <c>package</c>, and a name.</summary>
    public IEnumerable<(string Kind, string Name)> Parts => _versions.Keys;

    /// <exception cref="GitEmitException">One of those files is no JSON.</exception>
    public static async Task<Dependencies> ReadAsync(IObjectSource objects, ObjectId tree, CancellationToken cancellationToken)
    {
        IReadOnlyList<TreeFile> all = await objects.ListFilesAsync(tree, cancellationToken);
        List<TreeFile> files = [.. all.Where(file => file.Mode is EntryMode.File or EntryMode.Executable && (Is(file, DepsFile) || Is(file, RuntimeFile)))];
        await objects.PrefetchAsync([.. files.Select(file => file.Id).Distinct()], PrefetchScope.Objects, cancellationToken);
        var found = new Dependencies();
        foreach (TreeFile file in files)
        {
            found.Add(file, (await objects.ReadAsync(file.Id, cancellationToken)).Content);
        }

        return found;
    }

    /// <summary>Several, if the apps in one tree differ; null if none has that part.</summary>
    public string? VersionOf((string Kind, string Name) part) => _versions.TryGetValue(part, out SortedSet<string>? versions) ? string.Join(", ", versions) : null;

    private static bool Is(TreeFile file, string ending) => file.Path.EndsWith(ending, StringComparison.Ordinal);

    private static JsonElement Child(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out JsonElement child) ? child : default;

    private static string? Text(JsonElement parent, string name) => Child(parent, name) is { ValueKind: JsonValueKind.String } text ? text.GetString() : null;

    private void Add(TreeFile file, ReadOnlyMemory<byte> content)
    {
        try
        {
            var lenient = new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true };
            using var document = JsonDocument.Parse(content.Span.StartsWith("\uFEFF"u8) ? content[3..] : content, lenient);
            if (Is(file, DepsFile))
            {
                AddLibraries(Child(document.RootElement, "libraries"));
            }
            else
            {
                AddFrameworks(Child(document.RootElement, "runtimeOptions"));
            }
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            throw new GitEmitException(ErrorCode.DamagedData, $"'{file.Path}' is not valid JSON, so its packages cannot be compared. Leave out --summary.", exception);
        }
    }

    private void AddLibraries(JsonElement libraries)
    {
        if (libraries.ValueKind != JsonValueKind.Object)
        {
            return;
        }

        ListsPackages = true;
        foreach (JsonProperty library in libraries.EnumerateObject())
        {
            string? type = Text(library.Value, "type");
            if (type is "package" or "runtimepack" && library.Name.Split('/') is [string name, string version])
            {
                Add(type == "package" ? "package" : "runtime", name.Replace(RuntimePack, "", StringComparison.Ordinal), version);
            }
        }
    }

    /// <summary>What an app asks the server for. A self-contained one names its runtime among its libraries instead.</summary>
    private void AddFrameworks(JsonElement options)
    {
        List<JsonElement> frameworks = [Child(options, "framework")];
        if (Child(options, "frameworks") is { ValueKind: JsonValueKind.Array } several)
        {
            frameworks.AddRange(several.EnumerateArray());
        }

        foreach (JsonElement framework in frameworks)
        {
            if (Text(framework, "name") is { } name && Text(framework, "version") is { } version)
            {
                Add("runtime", name, version);
            }
        }
    }

    private void Add(string kind, string name, string version)
    {
        _versions.TryAdd((kind, name), new SortedSet<string>(StringComparer.Ordinal));
        _versions[(kind, name)].Add(version);
    }
}
