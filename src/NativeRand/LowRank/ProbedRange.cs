using NativeRand.Factorizations;
using NativeRand.Kernels;
using NativeRand.Operators;
using NativeRand.Randomness;
using NativeRand.Threading;

namespace NativeRand.LowRank;

/// <summary>The range finder behind the public one and QB. A few probes ride along in its first pass, and measure what the basis misses.</summary>
internal static class ProbedRange
{
    /// <summary>With eight Gaussian probes, the estimate is below a third of the true error less than once in 500 runs.</summary>
    private const int Probes = 8;

    public static ConvergenceReport Find<T>(AnyMatrix<T> a, MatrixSpan<T> q, Workspace workspace, RangeFinderOptions options)
        where T : unmanaged, INumberBase<T> => Run(a, q, b: default, workspace, options);

    public static ConvergenceReport Factor<T>(AnyMatrix<T> a, MatrixSpan<T> q, MatrixSpan<T> b, Workspace workspace, RangeFinderOptions options)
        where T : unmanaged, INumberBase<T>
    {
        Require.Shape<T>(b, q.Columns, a.Columns);
        Require.Apart<T, T>(b, q);
        a.RequireApart<T>(b, nameof(b));
        return Run(a, q, b, workspace, options);
    }

    private static ConvergenceReport Run<T>(AnyMatrix<T> matrix, MatrixSpan<T> q, MatrixSpan<T> b, Workspace workspace, RangeFinderOptions options)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(workspace);
        Require.Shape<T>(q, matrix.Rows, q.Columns);
        Require.Rank(q.Columns, matrix.Rows, matrix.Columns, nameof(q));
        matrix.RequireApart<T>(q, nameof(q));
        options.Validate();
        using var cancellation = Cancellation.Observe(options.CancellationToken);
        using var scratch = workspace.Scope();

        var a = new CheckedOperator<T>(matrix, workspace);
        var width = q.Columns;
        var test = scratch.Matrix<T>(a.Columns, width + Probes, MatrixLayout.RowMajor);
        var sample = scratch.Matrix<T>(a.Rows, width + Probes, MatrixLayout.RowMajor);
        new RandomStream((ulong)options.Seed).Gaussian(test);
        a.Apply(test, sample);
        var norm = Matrices.Norm<T>(sample, workspace) / Math.Sqrt(sample.Columns);

        var basis = sample.FirstColumns(width);
        var w = test.FirstColumns(width);
        var steps = width == 0 ? 0 : options.PowerIterations;
        SubspaceIteration.Refine(ref a, basis, w, scratch.Matrix<T>(width, width), steps, options.Progress, workspace);
        Matrices.Copy(basis, q);
        if (!b.IsEmpty)
        {
            a.ApplyAdjoint(basis, w);
            Matrices.Copy(w.Adjoint, b);
            a.Unscale(b);
        }

        // For a Gaussian vector g, the mean of ‖Mg‖² is the squared Frobenius norm of M.
        var probes = sample.ColumnBlock(new(width, Probes));
        Orthonormalization.Project(basis, probes, scratch.Matrix<T>(width, Probes), workspace);
        var missed = Matrices.Norm<T>(probes, workspace) / Math.Sqrt(Probes);
        return new() { Converged = true, Iterations = steps, Passes = a.Passes, ErrorEstimate = norm > 0 ? missed / norm : 0 };
    }
}
