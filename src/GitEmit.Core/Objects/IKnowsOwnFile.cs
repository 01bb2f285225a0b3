namespace GitEmit.Objects;

/// <summary>A signing key that can tell a copy of itself, so that it is never released.</summary>
internal interface IKnowsOwnFile
{
    bool IsIn(byte[] file);
}
