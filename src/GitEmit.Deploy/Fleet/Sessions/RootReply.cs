namespace GitEmit.Deploy.Fleet.Sessions;

/// <summary>How a step has ended.</summary>
internal sealed record RootReply
{
    public GitEmitDiagnostic? Error { get; init; }

    /// <summary>Set if the root did not answer, so that the rest says nothing.</summary>
    public bool IsLost { get; init; }

    /// <summary>What is current after the step.</summary>
    public KeptRelease? Current { get; init; }

    /// <summary>After <see cref="RootStep.Open"/>: the same for one folder, by whatever name and from wherever it is reached.</summary>
    public string? Identity { get; init; }

    /// <summary>After <see cref="RootStep.Prepare"/>: the release that is ready.</summary>
    public KeptRelease? Prepared { get; init; }

    public DeployResult? Result { get; init; }

    public RootStatus? Status { get; init; }

    /// <summary>Whether it says all that this step has to.</summary>
    public bool Answers(RootStep step) => Error is not null || step switch
    {
        RootStep.Open => Identity is not null,
        RootStep.Prepare => Prepared is not null,
        RootStep.Switch or RootStep.RollBack => Result is not null,
        RootStep.Status => Status is not null,
        _ => true,
    };
}
