using NativeRand.Factorizations;
using NativeRand.Kernels;
using NativeRand.Operators;
using NativeRand.Randomness;
using NativeRand.Sketching;

namespace NativeRand.LowRank;

/// <summary>
/// The first steps of a pivoted QR of A, in two passes: a sketch chooses the columns, and A is then projected on them. Coefficients from
/// that projection are the best for those columns.
/// </summary>
internal readonly ref struct Skeleton<T>
    where T : unmanaged, INumberBase<T>
{
    private const int Probes = 8;

    // AᴴG for Gaussian probes G.
    private readonly ReadOnlyMatrixSpan<T> _probed;
    private readonly Workspace _workspace;

    public Skeleton(CheckedOperator<T> a, int count, SkeletonOptions options, Scratch scratch, Workspace workspace)
    {
        var pivots = scratch.Span<int>(a.Columns);
        var left = scratch.Matrix<T>(a.Rows, count + Probes, MatrixLayout.RowMajor);
        var right = scratch.Matrix<T>(a.Columns, count + Probes, MatrixLayout.RowMajor);
        var factors = scratch.Matrix<T>(count, a.Columns);
        var q = left.FirstColumns(count);
        Choose(a, pivots, count, options, workspace);

        a.CopyColumns(pivots[..count], q);
        Orthonormalization.Factor(q, factors.FirstColumns(count), workspace);
        new RandomStream((ulong)options.Seed).ForProbes().Gaussian(left.From(0, count));
        a.ApplyAdjoint(left, right);
        Swaps.GatherRows<T>(right.FirstColumns(count), pivots[count..], factors.From(0, count).Transpose());
        Matrices.Conjugate(factors.From(0, count));

        Q = q;
        Pivots = pivots;
        Factors = factors;
        _probed = right.From(0, count);
        _workspace = workspace;
    }

    /// <summary>An orthonormal basis of the chosen columns, in their order.</summary>
    public ReadOnlyMatrixSpan<T> Q { get; }

    /// <summary>All columns, the chosen ones first.</summary>
    public ReadOnlySpan<int> Pivots { get; }

    /// <summary>QᴴA with its columns in that order, which begins with a triangle.</summary>
    public ReadOnlyMatrixSpan<T> Factors { get; }

    /// <summary>Writes as many columns as there is room for, and their Z.</summary>
    public void Write(Span<int> columns, MatrixSpan<T> z)
    {
        Pivots[..columns.Length].CopyTo(columns);
        Interpolation.Coefficients(Factors, Pivots, z, _workspace);
    }

    /// <summary>An estimate of ‖A − A[:, columns]·Z‖ / ‖A‖ in the Frobenius norm.</summary>
    public double Error(ReadOnlyMatrixSpan<T> z)
    {
        using var scratch = _workspace.Scope();
        var chosen = scratch.Matrix<T>(z.Rows, Probes);
        var missed = scratch.Copy(_probed);
        Swaps.GatherRows(_probed, Pivots, chosen);
        Products.Multiply(z.Adjoint, chosen, missed, _workspace, alpha: -1, beta: 1);
        var norm = Matrices.Norm(_probed, _workspace);
        return norm > 0 ? Matrices.Norm<T>(missed, _workspace) / norm : 0;
    }

    /// <summary>Twice as many rows as columns to choose keep the last choices as good as the first.</summary>
    private static void Choose(CheckedOperator<T> a, Span<int> pivots, int count, SkeletonOptions options, Workspace workspace)
    {
        using var scratch = workspace.Scope();
        var width = (int)Math.Min(a.Rows, (2L * count) + 10);
        var steps = width < a.Order ? options.PowerIterations : 0;
        var y = scratch.Matrix<T>(a.Columns, width, MatrixLayout.RowMajor);
        var w = scratch.Matrix<T>(steps > 0 ? a.Rows : 0, width, MatrixLayout.RowMajor);
        var r = scratch.Matrix<T>(steps > 0 ? width : 0, width);
        FirstSketch.Right(a.Adjoint, SketchKind.Automatic, options.Seed, y, workspace);
        for (var step = 0; step < steps; step++)
        {
            Orthonormalization.Factor(y, r, workspace, roughly: true);
            a.Apply(y, w);
            Orthonormalization.Factor(w, r, workspace, roughly: true);
            a.ApplyAdjoint(w, y);
        }

        PivotedQrDriver.Run(y.Transpose(), pivots, scratch.Span<T>(count), options.Seed, workspace);
    }
}
