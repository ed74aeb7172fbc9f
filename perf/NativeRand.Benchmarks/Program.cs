// Usage: [NAME] runs the comparisons whose names start with NAME. "kernels [FILTER]" runs BenchmarkDotNet on the kernels.
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using NativeRand.Benchmarks;
using NativeRand.Interop;
using NativeRand.Kernels;
using NativeRand.Threading;

if (args is ["kernels", .. var filter])
{
    var config = DefaultConfig.Instance
        .WithArtifactsPath(Inputs.Folder)
        .AddDiagnoser(MemoryDiagnoser.Default)
        .AddJob(BenchmarkDotNet.Jobs.JobExtensions.WithToolchain(BenchmarkDotNet.Jobs.Job.ShortRun, InProcessEmitToolchain.Instance));
    BenchmarkSwitcher.FromAssembly(typeof(Inputs).Assembly).Run(["--filter", $"*{filter.FirstOrDefault()}*"], config);
    return 0;
}

if (args is ["rank", var problem, var output])
{
    MpiComparisons.RunRank(problem, output);
    return 0;
}

// Each class of comparisons lists its own.
var all = typeof(Inputs).Assembly.GetTypes().OrderBy(type => type.Name)
    .SelectMany(type => type.GetProperty("All")?.GetValue(null) as IEnumerable<(string Name, Action<Peer> Run)> ?? []).ToList();
var chosen = all.Where(comparison => comparison.Name.StartsWith(args.FirstOrDefault() ?? "", StringComparison.Ordinal)).ToList();
if (chosen.Count == 0)
{
    Console.Error.WriteLine($"The benchmarks are: {string.Join(", ", all.Select(comparison => comparison.Name))}, kernels.");
    return 2;
}

Console.WriteLine($"NativeRand: OpenBLAS kernel {OpenBlas.Kernel}, {Simd.VectorBits}-bit vectors, {ThreadTeam.MaxThreads} threads");
try
{
    using var peer = new Peer();
    Console.WriteLine($"Peers: {peer.Call("versions", []).Text}");
    foreach (var (name, run) in chosen)
    {
        Console.WriteLine($"\n{name}");
        run(peer);
    }

    return 0;
}
catch (IOException failure)
{
    Console.Error.WriteLine(failure.Message);
    return 1;
}
