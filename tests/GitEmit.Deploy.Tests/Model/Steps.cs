namespace GitEmit.Deploy.Tests.Model;

/// <summary>What stays the same all through an app's life.</summary>
/// <param name="Sha256">The repository's hash.</param>
/// <param name="Signed">Whether releases are signed, and the server asks for the key and the app.</param>
/// <param name="Prefix">The folder of the branch that holds the app.</param>
/// <param name="PrefixOnly">Whether the server takes that folder, and not the whole branch.</param>
/// <param name="Kept">How many releases a deploy leaves.</param>
internal sealed record World(bool Sha256, bool Signed, string Prefix, bool PrefixOnly, int Kept);

/// <summary>One thing that happens. Any list of steps can be played, so that a failing one can be cut down.</summary>
internal abstract record Step;

/// <summary>The key holder releases the next version.</summary>
/// <param name="Branch"><c>live</c>, or the <c>staging</c> that is promoted from.</param>
/// <param name="Traits">Names from <see cref="Scripts.Traits"/>, between blanks.</param>
internal sealed record Release(string Branch, string Traits) : Step
{
    public bool Has(string trait) => Traits.Split(' ').Contains(trait);
}

/// <summary>The key holder releases another app to a branch of its own.</summary>
internal sealed record ReleaseOtherApp : Step;

/// <summary>The key holder promotes a revision to <c>live</c>, which is a rollback if it is older.</summary>
internal sealed record Promote(string Revision) : Step;

/// <summary>The key holder commits the branch's tree again.</summary>
internal sealed record CommitAgain : Step;

/// <summary>Somebody without a key pushes a file, and seals it in.</summary>
internal sealed record PushWithoutKey(string Branch, string Path) : Step;

/// <summary>Somebody without a key points a ref at one of the commits so far.</summary>
internal sealed record MoveRef(string Ref, int Commit) : Step;

/// <summary>A person deploys, or a follower polls.</summary>
internal sealed record Deploy(string Shared, bool ByFollower) : Step;

/// <summary>A person deploys a release that goes live, writes to its database, and then fails.</summary>
internal sealed record FailingDeploy(string Shared) : Step;

internal sealed record Rollback : Step;

internal sealed record Checkout(bool Clean) : Step;

/// <summary>The app, or a person on the server, changes a path in the deployed or the checked-out folder.</summary>
internal sealed record Touch(Change Change, bool InCheckout, string Path) : Step;

/// <summary>Somebody removes a path from the root's <c>shared</c>.</summary>
internal sealed record RemoveShared(string Path) : Step;

internal enum Change
{
    Write,
    Remove,
    MakeExecutable,
}
