// Five problems solved with rank-structured matrices. Each is checked against an exact or a dense solution.
using DirectSolvers;

(string Name, Action<Run> Solve)[] samples =
[
    ("laplace", LaplaceSample.Solve),
    ("helmholtz", HelmholtzSample.Solve),
    ("conduction", ConductionSample.Solve),
    ("surface", SurfaceSample.Solve),
    ("gaussian-process", GaussianProcessSample.Solve),
];

var isSmall = args.Contains("--small");
var (name, pictures) = args.Where(argument => argument != "--small").ToArray() switch
{
    [var only] => (only, null),
    [var first, "--pictures", var folder] => (first, folder),
    _ => ("", (string?)null),
};

var chosen = samples.Where(sample => name == "all" || name == sample.Name).ToList();
if (chosen.Count == 0)
{
    Console.Error.WriteLine($"Usage: all|{string.Join('|', samples.Select(sample => sample.Name))} [--small] [--pictures FOLDER]");
    return 2;
}

var run = new Run(isSmall, pictures);
foreach (var sample in chosen)
{
    Console.WriteLine(sample.Name);
    sample.Solve(run);
}

return run.HasFailed ? 1 : 0;
