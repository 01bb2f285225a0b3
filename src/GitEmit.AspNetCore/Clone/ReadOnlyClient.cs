using Microsoft.AspNetCore.Http;

namespace GitEmit.AspNetCore.Clone;

/// <summary>The feature that marks a request whose password is good for reading alone.</summary>
/// <param name="Refusal">What it is told if it tries to push.</param>
internal sealed record ReadOnlyClient(string Refusal)
{
    /// <exception cref="BadHttpRequestException">The request has this mark.</exception>
    public static void Refuse(HttpContext context)
    {
        if (context.Features.Get<ReadOnlyClient>() is { } client)
        {
            throw new BadHttpRequestException(client.Refusal, StatusCodes.Status403Forbidden);
        }
    }
}
