using NativeRand.Factorizations;
using NativeRand.Interop;
using NativeRand.Kernels;
using NativeRand.Operators;
using NativeRand.Randomness;

namespace NativeRand.LowRank;

/// <summary>The classic randomized SVD: a range finder with p extra vectors and q power steps, then the SVD of QᴴA.</summary>
internal static class SubspaceSvd
{
    public static ConvergenceReport Run<T>(ref CheckedOperator<T> a, SvdFactors<T> svd, SvdOptions options, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        var order = Math.Min(a.Rows, a.Columns);
        var width = (int)Math.Min(order, (long)svd.Rank + options.Oversampling);
        LapackSvd.RequireFeasible(width);
        using var scratch = workspace.Scope();
        var q = scratch.Matrix<T>(a.Rows, width, MatrixLayout.RowMajor);
        var w = scratch.Matrix<T>(a.Columns, width, MatrixLayout.RowMajor);
        var r = scratch.Matrix<T>(width, width);

        new RandomStream((ulong)options.Seed).Gaussian(w);
        a.Apply(w, q);
        SubspaceIteration.Refine(ref a, q, w, r, options.PowerIterations, options.Progress, workspace);

        // With AᴴQ = Z·S, A ≈ Q·Sᴴ·Zᴴ.
        var z = scratch.Matrix<T>(a.Columns, width, MatrixLayout.RowMajor);
        var s = scratch.Matrix<T>(width, width);
        a.ApplyAdjoint(q, z);
        var estimate = options.PowerIterations > 0 ? Estimate(z, w, r, svd.Rank, workspace) : double.PositiveInfinity;
        Orthonormalization.Factor(z, s, workspace);
        var small = SvdFactors.Of<T>(s, scratch, workspace);
        svd.SetFrom(q, small.Adjoint, z, workspace);

        estimate = width == order || new RitzValues<T>(small.Values, []).ShowsLowRank ? 0 : estimate;
        var report = new ConvergenceReport
        {
            Converged = estimate <= options.ValueTolerance,
            Iterations = options.PowerIterations,
            Passes = a.Passes,
            ErrorEstimate = estimate,
        };
        options.Progress?.Report(report);
        return report;
    }

    /// <summary>
    /// The error before the last pass, which only lowers it. With A·W = Q·R and R = X·Θ·Yᴴ, the residuals are the columns of
    /// (AᴴQ − W·Rᴴ)·X.
    /// </summary>
    private static double Estimate<T>(MatrixSpan<T> product, MatrixSpan<T> w, MatrixSpan<T> r, int rank, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = workspace.Scope();
        var ritz = SvdFactors.Of<T>(r, scratch, workspace);
        Products.MultiplyInPlace(w, r.Adjoint, workspace);
        Matrices.AddScaled<T>(-1, product, w);
        return ritz.WithResiduals(w, rank, scratch, workspace).ErrorEstimate(w.Columns, w.Rows, passes: 1);
    }
}
