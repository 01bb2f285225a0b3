using BenchmarkDotNet.Running;
using GitEmit.Benchmarks;
using GitEmit.Benchmarks.Jobs;
using GitEmit.Benchmarks.Loops;

switch (args)
{
    case ["compare", { } trees, { } output, .. { } only]:
        using (var bench = new Bench(Path.GetFullPath(trees), Path.GetFullPath(output)))
        {
            (string Name, Action<Bench> Run)[] jobs =
            [
                ("emit", SnapshotJobs.Emit), ("small", SnapshotJobs.Small), ("hash", SnapshotJobs.Hash), ("seal", SnapshotJobs.Seal),
                ("release", ReleaseJobs.SecondRelease), ("history", HistoryJobs.SmallReleases), ("push", ReleaseJobs.Push),
                ("checkout", DeployJobs.FirstCheckout), ("deploy", DeployJobs.OneChange),
                ("build", BuildJobs.Web), ("console", BuildJobs.ConsoleApp), ("scale", ScaleJobs.ManyFiles), ("huge", ScaleJobs.HugeFile),
                ("generator", _ => GeneratorJobs.Run()),
            ];
            foreach ((string _, Action<Bench> run) in jobs.Where(job => only.Length == 0 || only.Contains(job.Name)))
            {
                run(bench);
            }

            return 0;
        }

    case ["libgit2", { } folder, { } repository]:
        LibGit2Peer.Commit(folder, repository);
        return 0;
    case ["loops", .. { } options]:
        BenchmarkSwitcher.FromTypes([typeof(InnerLoops)]).Run(["--filter", "*", "--inProcess", "--job", "short", .. options]);
        return 0;
    default:
        Console.Error.WriteLine("Run ./build/bench.sh FOLDER.");
        return 2;
}
