namespace GitEmit.Remote.Tests.Support;

/// <summary>Notes the length of the largest download that is reported.</summary>
public sealed class Received : IProgress<GitProgress>
{
    public long Most { get; private set; }

    public void Report(GitProgress value) => Most = Math.Max(Most, value.Stage == "Receiving" ? value.Done : 0);
}
