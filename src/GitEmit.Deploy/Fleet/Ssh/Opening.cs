using GitEmit.Deploy.Fleet.Sessions;

namespace GitEmit.Deploy.Fleet.Ssh;

/// <summary>The first message to a server, which stands for <see cref="RootStep.Open"/>.</summary>
/// <param name="Root">The path, as it was typed.</param>
/// <param name="Request">What is asked.</param>
/// <param name="Patience">The silence after which either end counts as gone.</param>
/// <param name="IsServed">Whether the source comes over this connection.</param>
internal sealed record Opening(string Root, RootRequest Request, TimeSpan Patience, bool IsServed);
