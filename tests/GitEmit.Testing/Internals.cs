using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace GitEmit.Testing;

public static class Internals
{
    /// <summary>Throws unless an assembly refers to exactly these of another's internal types.</summary>
    public static void AssertUsed(Assembly user, Assembly owner, string[] needed)
    {
        using var image = new PEReader(File.OpenRead(user.Location));
        MetadataReader metadata = image.GetMetadataReader();

        IEnumerable<string> used = metadata.TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => owner.GetType($"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}"))
            .Where(type => type is { IsPublic: false } && type.Namespace.StartsWith("GitEmit", StringComparison.Ordinal))
            .Select(type => type.Name);

        if (!needed.Order().SequenceEqual(used.Order()))
        {
            throw new InvalidOperationException($"Newly used: {string.Join(", ", used.Except(needed))}. No longer used: {string.Join(", ", needed.Except(used))}.");
        }
    }
}
