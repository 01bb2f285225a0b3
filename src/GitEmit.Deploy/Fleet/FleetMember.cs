using GitEmit.Deploy.Fleet.Sessions;

namespace GitEmit.Deploy.Fleet;

/// <summary>One of a command's roots, and what has become of it.</summary>
internal sealed class FleetMember(RootAddress address)
{
    public RootAddress Address => address;

    public string Name => address.Name;

    /// <summary>False if the root never answered, or went silent while it switched.</summary>
    public bool IsKnown { get; private set; }

    /// <summary>What was current when it last answered.</summary>
    public KeptRelease? Current { get; private set; }

    public string? Identity { get; private set; }

    public KeptRelease? Prepared { get; private set; }

    /// <summary>Set if its switch or rollback has succeeded.</summary>
    public DeployResult? Result { get; private set; }

    public RootStatus? Status { get; private set; }

    public GitEmitDiagnostic? Error { get; set; }

    /// <summary>Whether it was told to switch and did not answer.</summary>
    public bool MayHaveSwitched { get; private set; }

    /// <summary>The release that it ran before this deploy, if it runs another now, or may.</summary>
    public KeptRelease? WayBack => Result switch
    {
        { Outcome: DeployOutcome.Deployed } => Result.Previous,
        null when MayHaveSwitched => Current,
        _ => null,
    };

    public void Note(RootStep step, RootReply reply)
    {
        Error = reply.Error;
        if (!reply.IsLost)
        {
            (IsKnown, Current) = (true, reply.Current);
            (Identity, Prepared) = (reply.Identity ?? Identity, reply.Prepared ?? Prepared);
            (Result, Status) = (reply.Result, reply.Status);
        }
        else if (step is RootStep.Switch or RootStep.RollBack)
        {
            (IsKnown, MayHaveSwitched) = (false, true);
            Error = Error! with { Message = Error.Message + " The server finishes its switch, or goes back, by itself; its status says which." };
        }
    }
}
