using GitEmit.Deploy.State;

namespace GitEmit.Deploy.Setup;

/// <summary>What <c>setup</c> was asked for. What it leaves out stays as an earlier <c>setup</c>, or the root's settings, have it.</summary>
/// <param name="Root">The root.</param>
/// <param name="Run">The command that runs the app in its release's folder.</param>
/// <param name="Settings">What is to go into <c>gitemit.json</c>.</param>
/// <param name="Tool">The program and the arguments that start <c>gitemit</c>.</param>
internal sealed record SetupRequest(RootFolder Root, string Run, RootSettings Settings, IReadOnlyList<string> Tool)
{
    /// <summary>Where systemd is to listen for the app.</summary>
    public string? Listen { get; init; }

    /// <summary>The follower's pause between two looks at the ref.</summary>
    public TimeSpan? Follow { get; init; }
}
