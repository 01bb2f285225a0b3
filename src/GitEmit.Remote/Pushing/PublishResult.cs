using GitEmit.Snapshots;

namespace GitEmit.Remote.Pushing;

/// <summary>What a publish did.</summary>
/// <param name="Entries">Every file in the folder.</param>
/// <param name="Pushed">Null if there is no remote.</param>
/// <param name="Emitted">Null in the dry run of a push.</param>
internal sealed record PublishResult(IReadOnlyList<SnapshotEntry> Entries, PushResult? Pushed, EmitResult? Emitted);
