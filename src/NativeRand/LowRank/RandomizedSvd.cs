using NativeRand.Factorizations;
using NativeRand.Operators;
using NativeRand.Threading;

namespace NativeRand.LowRank;

/// <summary>The largest singular values of a dense, sparse or matrix-free A, with their vectors: A ≈ U·diag(σ)·Vᴴ.</summary>
/// <remarks>
/// The element type is <see cref="float"/>, <see cref="double"/> or <see cref="Complex"/>. U and V are orthonormal even where σ is
/// zero. In each column of V, the first entry within 0.1% of the largest magnitude is real and positive.
/// </remarks>
public static class RandomizedSvd
{
    /// <summary>Computes a truncated SVD, and allocates the result.</summary>
    /// <param name="a">The matrix, which is not modified.</param>
    /// <param name="rank">How many singular values: at most the smaller size of the matrix.</param>
    /// <param name="options">The settings.</param>
    /// <exception cref="ArgumentException">A size or a setting is wrong, or the matrix holds a NaN or an infinity.</exception>
    public static SvdResult<T> Compute<T>(ReadOnlyMatrixSpan<T> a, int rank, SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Allocate(new AnyMatrix<T>(a), rank, options);

    /// <inheritdoc cref="Compute{T}(ReadOnlyMatrixSpan{T}, int, SvdOptions)"/>
    public static SvdResult<T> Compute<T>(MatrixSpan<T> a, int rank, SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Allocate(new AnyMatrix<T>(a), rank, options);

    /// <inheritdoc cref="Compute{T}(ReadOnlyMatrixSpan{T}, int, SvdOptions)"/>
    public static SvdResult<T> Compute<T>(DenseMatrix<T> a, int rank, SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Allocate(new AnyMatrix<T>(a), rank, options);

    /// <inheritdoc cref="Compute{T}(ReadOnlyMatrixSpan{T}, int, SvdOptions)"/>
    public static SvdResult<T> Compute<T>(ILinearOperator<T> a, int rank, SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Allocate(new AnyMatrix<T>(a), rank, options);

    /// <summary>Computes a truncated SVD in the caller's memory. With a warm workspace it allocates nothing.</summary>
    /// <param name="a">The matrix, which is not modified.</param>
    /// <param name="u">Receives the left singular vectors: m × rank, in either layout.</param>
    /// <param name="singularValues">Receives the singular values, largest first. Its length is the rank.</param>
    /// <param name="v">Receives the right singular vectors: n × rank, in either layout.</param>
    /// <param name="workspace">Scratch memory, to be reused from call to call.</param>
    /// <param name="options">The settings.</param>
    /// <returns>A report whose error estimate is the largest relative error of a singular value.</returns>
    /// <exception cref="ArgumentException">
    /// A size or a setting is wrong, memory is shared, or the matrix holds a NaN or an infinity.
    /// </exception>
    public static ConvergenceReport Compute<T>(
        ReadOnlyMatrixSpan<T> a, MatrixSpan<T> u, Span<double> singularValues, MatrixSpan<T> v, Workspace workspace,
        SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Run(new AnyMatrix<T>(a), u, singularValues, v, workspace, options);

    /// <inheritdoc cref="Compute{T}(ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Span{double}, MatrixSpan{T}, Workspace, SvdOptions)"/>
    public static ConvergenceReport Compute<T>(
        MatrixSpan<T> a, MatrixSpan<T> u, Span<double> singularValues, MatrixSpan<T> v, Workspace workspace, SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Run(new AnyMatrix<T>(a), u, singularValues, v, workspace, options);

    /// <inheritdoc cref="Compute{T}(ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Span{double}, MatrixSpan{T}, Workspace, SvdOptions)"/>
    public static ConvergenceReport Compute<T>(
        DenseMatrix<T> a, MatrixSpan<T> u, Span<double> singularValues, MatrixSpan<T> v, Workspace workspace, SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Run(new AnyMatrix<T>(a), u, singularValues, v, workspace, options);

    /// <inheritdoc cref="Compute{T}(ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Span{double}, MatrixSpan{T}, Workspace, SvdOptions)"/>
    public static ConvergenceReport Compute<T>(
        ILinearOperator<T> a, MatrixSpan<T> u, Span<double> singularValues, MatrixSpan<T> v, Workspace workspace,
        SvdOptions options = default)
        where T : unmanaged, INumberBase<T> => Run(new AnyMatrix<T>(a), u, singularValues, v, workspace, options);

    private static SvdResult<T> Allocate<T>(AnyMatrix<T> a, int rank, SvdOptions options)
        where T : unmanaged, INumberBase<T>
    {
        Require.Rank(rank, a.Rows, a.Columns);
        using var workspace = new Workspace();
        var (u, singularValues, v) = (DenseMatrix<T>.ForResult(a.Rows, rank), new double[rank], DenseMatrix<T>.ForResult(a.Columns, rank));
        return new(u, singularValues, v, Run<T>(a, u, singularValues, v, workspace, options));
    }

    private static ConvergenceReport Run<T>(
        AnyMatrix<T> a, MatrixSpan<T> u, Span<double> singularValues, MatrixSpan<T> v, Workspace workspace, SvdOptions options)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(workspace);
        var svd = new SvdFactors<T>(u, singularValues, v);
        svd.Validate(a);
        options.Validate<T>();
        using var cancellation = Cancellation.Observe(options.CancellationToken);
        using var scratch = workspace.Scope();
        if (svd.Rank == 0)
        {
            return new() { Converged = true };
        }

        // Block Krylov and the direct method are cheapest from the short side.
        var isKrylov = options.Method == SvdMethod.BlockKrylov;
        var flip = isKrylov && a.Rows < a.Columns;
        var input = new CheckedOperator<T>(flip ? a.Adjoint : a, scratch, workspace);
        var report = isKrylov
            ? BlockKrylovSvd.Run(input, flip ? svd.Adjoint : svd, options, workspace)
            : SubspaceSvd.Run(input, svd, options, workspace);

        input.Unscale(singularValues);
        SignRule.Apply(u, v);
        return report with { Rank = svd.Rank };
    }
}
