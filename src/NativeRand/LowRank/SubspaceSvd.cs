using NativeRand.Interop;
using NativeRand.Operators;
using NativeRand.Randomness;

namespace NativeRand.LowRank;

/// <summary>The classic randomized SVD: a range finder with p extra vectors and q power steps, then the SVD of QᴴA.</summary>
internal static class SubspaceSvd
{
    /// <summary>The error of the power method falls at least as 1/passes, whatever the spectrum.</summary>
    private const double LeastExponent = 0.5;

    /// <summary>The error estimate rests on the values of this many final passes.</summary>
    private const int Looks = 3;

    public static ConvergenceReport Run<T>(ref CheckedOperator<T> a, SvdFactors<T> svd, SvdOptions options, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        var order = Math.Min(a.Rows, a.Columns);
        var width = (int)Math.Min(order, (long)svd.Rank + options.Oversampling);
        LapackSvd.RequireFeasible(width);
        using var scratch = workspace.Scope();
        var settling = new SettlingValues<T>(scratch.Span<double>(svd.Rank), LeastExponent);
        var iteration = new SubspaceIteration<T>(
            scratch.Matrix<T>(a.Rows, width, MatrixLayout.RowMajor),
            scratch.Matrix<T>(a.Columns, width, MatrixLayout.RowMajor),
            scratch.Matrix<T>(width, width),
            workspace);

        new RandomStream((ulong)options.Seed).Gaussian(iteration.W);
        a.Apply(iteration.W, iteration.Q);

        ConvergenceReport report = default;
        var passes = (2L * options.PowerIterations) + 2;
        for (long pass = 1; pass <= passes; pass++)
        {
            iteration.Advance(ref a, pass, roughly: pass < passes - 1);

            // A sample that is complete, or of lower rank than its width, holds the whole range.
            var isExact = pass > 1 && pass > passes - Looks &&
                (settling.Observe(iteration.R, a.Passes, workspace) <= settling.RoundingLevel || width == order);
            var estimate = isExact ? 0 : settling.ErrorEstimate;
            report = new()
            {
                Converged = estimate <= options.ValueTolerance,
                Iterations = (int)((pass - 1) / 2),
                Passes = a.Passes,
                ErrorEstimate = estimate,
            };
            options.Progress?.Report(report);
        }

        // A ≈ Q·(AᴴQ)ᴴ = Q·Rᴴ·Wᴴ.
        svd.Adjoint.SetFrom(iteration.W, iteration.R, iteration.Q, workspace);
        return report;
    }
}
