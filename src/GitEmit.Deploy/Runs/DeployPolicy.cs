using GitEmit.Deploy.State;

namespace GitEmit.Deploy.Runs;

/// <summary>Should this root take that release? This is the only place that says, and it reads and writes nothing.</summary>
internal static class DeployPolicy
{
    public static Decision Decide(RootState state, Offer offer) => offer.IsFollowed ? DecideForRef(state, offer) : DecideForPerson(state, offer);

    /// <summary>The state once a follower has seen the ref where the offer is, whether or not the release then passes its steps.</summary>
    public static RootState Seen(RootState state, Offer offer, Decision decision)
    {
        if (!offer.IsFollowed)
        {
            return state;
        }

        if (decision == Decision.Deploy)
        {
            // The ref has moved, and that ends a rollback even if this release fails.
            return state with { Tried = null };
        }

        if (decision is not (Decision.Unchanged or Decision.Repair))
        {
            return state;
        }

        // A later commit may have the very folder that is current. It needs no deploy, but the commits before it are old from now on.
        KeptRelease release = offer.Release;
        if (offer.IsSigned && !offer.IsReplay && release.Origin != state.Newest)
        {
            return state.Reached(release) with { Releases = [state.Current! with { Origin = release.Origin }, .. state.Releases.Skip(1)] };
        }

        return state with { Tried = release.Id };
    }

    private static Decision DecideForPerson(RootState state, Offer offer)
    {
        if (state.IsCurrent(offer.Release))
        {
            return offer.HasDrifted ? Decision.Repair : Decision.Unchanged;
        }

        return state.IsBehind(offer.Release) ? Decision.GoBack : Decision.Deploy;
    }

    private static Decision DecideForRef(RootState state, Offer offer)
    {
        KeptRelease release = offer.Release;

        // With signers, the replay guard sees to old answers. Even one that names the current release counts here, since it would end a rollback.
        if (offer.MayBeStale && !offer.IsSigned && state.IsBehind(release) && !IsPlainlyCurrent(state, release))
        {
            return Decision.HoldStale;
        }

        if (state.IsCurrent(release) && !offer.HasDrifted)
        {
            return Decision.Unchanged;
        }

        if (state.HasFailed(release))
        {
            return Decision.HoldFailed;
        }

        if (state.IsCurrent(release))
        {
            return Decision.Repair;
        }

        if (WasRolledBackFrom(state, offer))
        {
            return Decision.HoldRolledBack;
        }

        return offer.IsReplay ? Decision.RefuseReplay : Decision.Deploy;
    }

    /// <summary>Current, with no rollback in force.</summary>
    private static bool IsPlainlyCurrent(RootState state, KeptRelease release) => state.IsCurrent(release) && state.Tried is null;

    private static bool WasRolledBackFrom(RootState state, Offer offer)
    {
        if (state.Tried == offer.Release.Id)
        {
            return true;
        }

        // It takes no key to move the ref away and back, so with signers only a newer commit ends a rollback.
        if (!offer.IsSigned || state.Newest is not { } newest)
        {
            return false;
        }

        return newest.Commit == offer.Release.Origin?.Commit && newest.Commit != state.Current?.Origin?.Commit;
    }
}
