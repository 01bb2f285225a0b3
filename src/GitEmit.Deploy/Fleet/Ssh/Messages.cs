using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace GitEmit.Deploy.Fleet.Ssh;

/// <summary>What requests and replies share: each is one JSON object, which leaves out what is null.</summary>
internal static class Messages
{
    public static GitEmitException Broken(string peer, string problem) => new(
        ErrorCode.ProtocolError, $"{peer} cannot be understood: {problem}. Check that nothing but gitemit writes to the connection.");

    public static byte[] ToBytes(JsonObject message)
    {
        RemoveNulls(message);
        return Encoding.UTF8.GetBytes(message.ToJsonString());
    }

    /// <exception cref="GitEmitException">It is no JSON, or a field is missing or of another type.</exception>
    public static T Read<T>(byte[] bytes, string peer, Func<JsonElement, T> read)
    {
        try
        {
            using var document = JsonDocument.Parse(bytes);
            return read(document.RootElement);
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException or KeyNotFoundException
            or FormatException or ArgumentException or OverflowException)
        {
            throw Broken(peer, "a message is malformed");
        }
    }

    public static JsonArray ToArray<T>(IEnumerable<T> items, Func<T, JsonNode?> write) => new([.. items.Select(write)]);

    public static JsonArray ToArray(IEnumerable<string> items) => ToArray(items, item => JsonValue.Create(item));

    public static string Text(this JsonElement json) => json.GetString() ?? throw new FormatException();

    public static string Text(this JsonElement json, string name) => json.GetProperty(name).Text();

    public static string? OptionalText(this JsonElement json, string name) => json.Optional(name, Text);

    public static bool Flag(this JsonElement json, string name) => json.TryGetProperty(name, out JsonElement value) && value.GetBoolean();

    public static T? Optional<T>(this JsonElement json, string name, Func<JsonElement, T> read)
        where T : class => json.TryGetProperty(name, out JsonElement value) ? read(value) : null;

    public static List<T> List<T>(this JsonElement json, string name, Func<JsonElement, T> read) =>
        [.. json.GetProperty(name).EnumerateArray().Select(read)];

    public static T Word<T>(this JsonElement json, string name)
        where T : struct, Enum
    {
        string word = json.Text(name);
        return Enum.GetNames<T>().Contains(word) ? Enum.Parse<T>(word) : throw new FormatException();
    }

    private static void RemoveNulls(JsonNode? node)
    {
        if (node is JsonArray items)
        {
            foreach (JsonNode? item in items)
            {
                RemoveNulls(item);
            }
        }

        if (node is JsonObject fields)
        {
            foreach ((string name, JsonNode? value) in fields.ToList())
            {
                RemoveNulls(value);
                if (value is null)
                {
                    fields.Remove(name);
                }
            }
        }
    }
}
