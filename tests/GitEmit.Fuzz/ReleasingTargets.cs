using System.Text;
using GitEmit.Objects;
using GitEmit.Remote.WorkingCopies;

namespace GitEmit.Fuzz;

/// <summary>A working copy's index, in the padded form and in the one with shortened paths.</summary>
public sealed class GitIndexTarget : FuzzTarget
{
    public override string Name => "git-index";

    public override IEnumerable<byte[]> Seeds =>
    [
        [.. "DIRC\0\0\0\u0002\0\0\0\u0001"u8, .. Entry(), .. "a/b\0\0\0\0\0\0\0"u8, .. "TREE\0\0\0\u0002ab"u8, .. new byte[20]],
        [.. "DIRC\0\0\0\u0004\0\0\0\u0002"u8, .. Entry(), .. "\0a/b\0"u8, .. Entry(), .. "\u0001c\0"u8, .. new byte[20]],
    ];

    public override void Parse(byte[] input) => Require(GitIndex.Read(input, ObjectFormat.Sha1, "the input").TrueForAll(entry => !entry.Path.Contains('\0')));

    private static byte[] Entry() => [.. new byte[26], 0x81, 0xA4, .. new byte[12], .. Enumerable.Repeat((byte)7, 20), 0, 3];
}

/// <summary>A commit's message. Whatever is read from it has to be written and read again as the same.</summary>
public sealed class TrailersTarget : FuzzTarget
{
    public override string Name => "trailers";

    public override IEnumerable<byte[]> Seeds =>
    [
        Message("Branch: live", "App: Shop", "Folder: apps/web", "Version: 1.0.0-preview.1", "App: Worker"),
        Message("Branch: main", "App: Shop", "Source: 6b1c1faab9d4e0c2f5a7b3918e6d0c4a2f1b7e55", "Local-Changes: yes"),
        Message("Branch: releases/production", "Promoted-From: 6b1c1faab9d4e0c2f5a7b3918e6d0c4a2f1b7e55"),
        Message("Branch: main", "App: An app with a long name, and spaces in it"),
    ];

    public override void Parse(byte[] input)
    {
        ReleaseTrailers trailers = ReleaseTrailers.Read(GitText.Decode(input));
        Require(!trailers.Apps.Any(app => app.ToString().Any(char.IsControl)));
        ReleaseTrailers again = ReleaseTrailers.Read(trailers.AppendTo("Subject\n"));
        Require(again.Branch == trailers.Branch && again.Apps.Select(app => app.ToString()).SequenceEqual(trailers.Apps.Select(app => app.ToString())));
    }

    private static byte[] Message(params string[] trailers) => Encoding.UTF8.GetBytes("Subject\n\n" + string.Concat(trailers.Select(line => $"GitEmit-{line}\n")));
}
