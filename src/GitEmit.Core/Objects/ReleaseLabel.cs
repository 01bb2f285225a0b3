using System.Text;

namespace GitEmit.Objects;

/// <summary>What a release says it is. A commit holds this in its trailers, so the commit's signature covers it.</summary>
/// <param name="App">The app's name. Letter case does not tell two apps apart.</param>
public sealed record ReleaseLabel(string App)
{
    private const int ShortId = 7;
    private const int IdInSubject = 10;

    /// <summary>The app's version, such as <c>1.2.0</c>.</summary>
    public string? Version { get; init; }

    /// <summary>The id of the commit that the app was built from.</summary>
    public string? SourceCommit { get; init; }

    /// <summary>Whether the sources differed from <see cref="SourceCommit"/>; null if that is not known.</summary>
    public bool? HasLocalChanges { get; init; }

    /// <summary>The branch that the release was made for, without <c>refs/heads/</c>.</summary>
    public string? Branch { get; internal init; }

    /// <summary>The folder of the branch that holds the app; empty for the whole branch.</summary>
    public string Folder { get; internal init; } = "";

    /// <summary>The release that this one was promoted from.</summary>
    public ObjectId? PromotedFrom { get; internal init; }

    /// <summary>The app that a commit released last; null if it names none. This checks no signature.</summary>
    public static ReleaseLabel? Of(Commit commit) => ReleaseTrailers.Read(commit.Message).Apps is [{ } first, ..] ? first : null;

    /// <summary>Such as <c>Shop 1.2.0 from 6b1c1fa</c>. It is safe to print, whatever the commit holds.</summary>
    public override string ToString()
    {
        var text = new StringBuilder(App);
        if (Version is not null)
        {
            text.Append(' ').Append(Version);
        }

        if (SourceCommit is not null)
        {
            text.Append(" from ").Append(Shorten(SourceCommit)).Append(HasLocalChanges switch
            {
                true => " with local changes",
                false => "",
                null => ", perhaps with local changes",
            });
        }

        return GitText.Printable(text.ToString());
    }

    internal static string Shorten(string commit) => ObjectId.TryParse(commit, out _) ? commit[..ShortId] : commit;

    /// <summary>The first line of a publish's default message, which has always had more digits.</summary>
    internal string AsSubject() => (this with { SourceCommit = SourceCommit?[..Math.Min(SourceCommit.Length, IdInSubject)] }).ToString();

    internal bool IsOf(string app) => App.Equals(app.Trim(), StringComparison.OrdinalIgnoreCase);
}
