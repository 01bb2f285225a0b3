namespace GitEmit.Verification.Checks;

/// <summary>What the steps of a check have to say besides the files that differ. The first problem leads the report, and the others follow as notes.</summary>
internal sealed class Findings
{
    public GitEmitDiagnostic? Problem { get; private set; }

    /// <summary>Whether a problem lies in the folder itself, so that a fresh copy of the release would not have it.</summary>
    public bool IsDamaged { get; private set; }

    /// <summary>Whether a shared path is gone that a deploy can make again.</summary>
    public bool CanBeFilled { get; set; }

    public List<string> Notes { get; } = [];

    /// <summary>What a deploy or a rollback has to pass on, although it does not stop for it.</summary>
    public List<GitEmitDiagnostic> Warnings { get; } = [];

    /// <summary>Something makes the folder invalid, and is in the folder.</summary>
    public void AddDamage(ErrorCode code, string message)
    {
        IsDamaged = true;
        AddProblem(new GitEmitDiagnostic(code, message));
    }

    /// <summary>Something makes the folder invalid, though it is just as it was deployed.</summary>
    public void AddFault(GitEmitDiagnostic fault)
    {
        Warnings.Add(fault);
        AddProblem(fault);
    }

    /// <summary>Something deserves a look, and leaves the verdict alone.</summary>
    public void AddWarning(GitEmitDiagnostic warning)
    {
        Warnings.Add(warning);
        Notes.Add(warning.Message);
    }

    private void AddProblem(GitEmitDiagnostic problem)
    {
        if (Problem is null)
        {
            Problem = problem;
        }
        else
        {
            Notes.Add(problem.ToString());
        }
    }
}
