using GitEmit.Publishing;
using GitEmit.Remote.Pushing;
using GitEmit.Snapshots;

namespace GitEmit.Remote;

/// <summary>The whole of a publish: seal a folder, push it, and commit it to a local repository.</summary>
internal static class Publisher
{
    /// <param name="options">The folder, and how to release it.</param>
    /// <param name="remote">Null to push nothing.</param>
    /// <param name="remoteBranch">The branch there; null for that of the local repository.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GitEmitException">A step failed. Whatever would stop the local commit shows before the push.</exception>
    public static async Task<PublishResult> PublishAsync(PublishOptions options, RemoteRepository? remote, string? remoteBranch, CancellationToken cancellationToken)
    {
        var publication = new Publication(options, cancellationToken);
        if (remote is null)
        {
            return new PublishResult(publication.Entries, null, publication.Emit());
        }

        // The push comes first, while the repository still has the last release to take deltas against.
        EmitOptions emit = options.Emit;
        var push = new PushOptions
        {
            Branch = remoteBranch ?? emit.Branch,
            Layout = emit.Layout,
            Details = publication.Details,
            Tag = emit.Tag,
            TagMessage = emit.TagMessage,
            DryRun = options.DryRun,
            Previous = options.Repository,
        };
        PushResult pushed = await remote.PushAsync(publication.Files, push, cancellationToken).ConfigureAwait(false);
        return new PublishResult(publication.Entries, pushed, options.DryRun ? null : publication.Emit());
    }
}
