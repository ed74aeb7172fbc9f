using System.Diagnostics;

namespace DirectSolvers;

/// <summary>A five-point conduction problem, solved directly, and checked against a planted solution.</summary>
internal static class ConductionSample
{
    public static void Solve(Run run)
    {
        var grid = new Grid(run.IsSmall ? 150 : 1000);
        var clock = Stopwatch.StartNew();
        var solver = new GridSolver(grid, tolerance: 1e-9);
        Console.WriteLine($"  {grid.Side}×{grid.Side}: {clock.Elapsed.TotalSeconds:F2} s, rank {solver.Rank}, {solver.Bytes / 1e6:F0} MB");

        var planted = grid.Planted();
        run.Check("against the planted solution", Dense.Distance(planted, solver.Solve(grid.Currents(planted))), 1e-7);

        var currents = new double[planted.Length];
        (currents[Node(new(-0.4, -0.3))], currents[Node(new(0.4, 0.3))]) = (1, -1);
        var potentials = solver.Solve(currents);
        run.DrawField("conduction", "The potential of a source and a sink", 1, x => Math.Clamp(potentials[Node(x)], -0.25, 0.25));

        int Node(Complex x) => ((int)((x.Real + 1) / 2 * grid.Side) * grid.Side) + (int)((x.Imaginary + 1) / 2 * grid.Side);
    }
}
