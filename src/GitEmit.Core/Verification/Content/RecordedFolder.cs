using GitEmit.Objects;
using GitEmit.Snapshots;
using GitEmit.Storage;

namespace GitEmit.Verification;

/// <summary>What a checkout's record says of one folder, which may lie anywhere in the release.</summary>
internal sealed class RecordedFolder
{
    private readonly Dictionary<ObjectId, Lazy<Tree>> _trees = [];
    private readonly ObjectId _tree;

    private RecordedFolder(ReleaseRecord record, string inside)
    {
        foreach (GitObject tree in record.Trees)
        {
            _trees[tree.Id] = new Lazy<Tree>(() => Tree.Parse(tree));
        }

        List<GitObject> proof = [.. record.Proof];
        _tree = record.Tree;
        foreach (string name in inside.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            if (_trees.TryGetValue(_tree, out Lazy<Tree>? parent))
            {
                proof.Add(parent.Value.Raw);
                _tree = parent.Value.Find(name)?.Id ?? default;
            }
        }

        Format = record.Tree.Format;
        Commit = proof.Find(item => item.Type == ObjectType.Commit)?.Id;
        Label = ReleasePurpose.LabelOf(proof, _tree);
    }

    public ObjectFormat Format { get; }

    /// <summary>Null if the release is a bare tree.</summary>
    public ObjectId? Commit { get; }

    public ReleaseLabel? Label { get; }

    /// <summary>Null if no sound record covers the folder.</summary>
    public static RecordedFolder? Find(string folder)
    {
        try
        {
            for (string? top = folder; top is not null; top = Path.GetDirectoryName(top))
            {
                if (ReleaseRecord.TryRead(top) is { } record)
                {
                    ReleaseProof.Check(record.Proof, record.Tree, null, null, null);
                    return new RecordedFolder(record, RealPaths.Relative(top, folder) ?? "");
                }
            }
        }
        catch (GitEmitException)
        {
            // The seal may still tell the tree.
        }

        return null;
    }

    /// <summary>Null if the release has nothing at that path.</summary>
    public ObjectId? IdOf(string path)
    {
        ObjectId? id = _tree;
        foreach (string name in path.Split('/'))
        {
            id = id is { } folder && _trees.TryGetValue(folder, out Lazy<Tree>? tree) ? tree.Value.Find(name)?.Id : null;
        }

        return id;
    }
}
