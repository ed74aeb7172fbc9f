using NativeRand.Hierarchical;

namespace DirectSolvers;

/// <summary>A Dirichlet problem for Laplace's equation inside a star, checked against a known harmonic function.</summary>
internal static class LaplaceSample
{
    public static void Solve(Run run)
    {
        var star = new Star(run.IsSmall ? 3000 : 100_000);
        var matrix = new LaplaceMatrix(star);
        var (inverse, _) = Run.Factor(() => HbsMatrix.FromKernel(star.Tree(), matrix, tolerance: 1e-10));
        var density = inverse.Solve([.. star.Points.Select(LaplaceMatrix.Exact)]);

        run.Check("against the exact potential", matrix.Error(density), 1e-9);
        run.DrawField(
            "laplace", "The potential inside the star", 1.35, x => Star.Level(x) < 0.99 ? matrix.Potential(x, density) : double.NaN);
    }
}
