namespace GitEmit.Deploy.Setup;

/// <summary>One thing that <c>setup</c> does.</summary>
/// <param name="Description">One line.</param>
/// <param name="Apply">Null if it is so already.</param>
/// <param name="Content">The file's text, if it is one, with no credential in it.</param>
internal sealed record SetupStep(string Description, Action? Apply, string? Content = null);
