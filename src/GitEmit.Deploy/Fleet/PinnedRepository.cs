using GitEmit.Objects;
using GitEmit.Storage;

namespace GitEmit.Deploy.Fleet;

/// <summary>A repository with its refs as they were at one moment, so that every root gets the same commit. It takes over the one that it is given.</summary>
internal sealed class PinnedRepository(LocalRepository repository) : LocalRepository(repository.Name)
{
    private readonly RefSet _refs = repository.ReadRefs();

    public override ObjectStore Objects { get; } = repository.Objects;

    public override IReadOnlySet<ObjectId> ShallowCommits { get; } = repository.ShallowCommits;

    public override RefSet ReadRefs() => _refs;
}
