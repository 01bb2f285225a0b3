namespace GitEmit.Deploy.Fleet.Ssh;

/// <summary>The first byte of each packet on a <see cref="Link"/>.</summary>
internal enum Frame : byte
{
    /// <summary>A piece of a message that goes on in the next packet.</summary>
    Part = (byte)'p',

    /// <summary>A message, or its last piece.</summary>
    Message = (byte)'m',

    /// <summary>Text for the person who gave the command.</summary>
    Note = (byte)'n',

    /// <summary>That person wants to stop.</summary>
    Stop = (byte)'s',

    /// <summary>The server starts a conversation in git's protocol, under a new number.</summary>
    Open = (byte)'o',
    Data = (byte)'d',
    Close = (byte)'c',
}
