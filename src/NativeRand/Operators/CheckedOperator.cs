using NativeRand.Kernels;
using NativeRand.Threading;

namespace NativeRand.Operators;

/// <summary>
/// The caller's matrix as an algorithm sees it: scaled by a power of two so that squares of its products neither overflow nor
/// underflow, with every product checked and counted. It learns the scale from the first product, which must be with a random
/// or complete block. A NaN or an infinity shows in that product too, so clean input is never scanned.
/// </summary>
internal ref struct CheckedOperator<T>(AnyMatrix<T> matrix, Workspace workspace)
    where T : unmanaged, INumberBase<T>
{
    private readonly AnyMatrix<T> _matrix = matrix;

    // Blocks are multiplied by one power of two before a product, where the product itself would leave the range of T,
    // and by another after it.
    private int _exponentBefore;
    private int _exponentAfter;

    public readonly int Rows => _matrix.Rows;

    public readonly int Columns => _matrix.Columns;

    public int Passes { get; private set; }

    /// <summary>Y ← A·X.</summary>
    public void Apply(scoped ReadOnlyMatrixSpan<T> x, scoped MatrixSpan<T> y) => Apply(_matrix, x, y);

    /// <summary>Y ← Aᴴ·X.</summary>
    public void ApplyAdjoint(scoped ReadOnlyMatrixSpan<T> x, scoped MatrixSpan<T> y) => Apply(_matrix.Adjoint, x, y);

    /// <summary>Takes norms or singular values of the scaled matrix back to the caller's scale.</summary>
    public readonly void Unscale(scoped Span<double> values)
    {
        foreach (ref var value in values)
        {
            value = Math.ScaleB(value, -_exponentBefore - _exponentAfter);
            RequireInRange(value, "double");
        }
    }

    /// <summary>Takes a factor of the scaled matrix back to the caller's scale.</summary>
    public readonly void Unscale(scoped MatrixSpan<T> factor)
    {
        Matrices.Scale(Math.ScaleB(1, -_exponentAfter), factor);
        Matrices.Scale(Math.ScaleB(1, -_exponentBefore), factor);
        RequireInRange(_exponentBefore < 0 ? Matrices.MaxAbs<T>(factor, workspace) : 0, typeof(T).Name);
    }

    private static void RequireInRange(double result, string type, string name = "a")
    {
        if (!double.IsFinite(result))
        {
            throw new ArgumentException($"The norm of the matrix is beyond the range of {type}. Scale the matrix down.", name);
        }
    }

    private void Apply(scoped AnyMatrix<T> a, scoped ReadOnlyMatrixSpan<T> x, scoped MatrixSpan<T> y)
    {
        var isFirst = Passes == 0;
        var size = Multiply(a, x, y);
        if (isFirst)
        {
            var halfRange = Scalar.MaxExponent<T>() / 2;
            if (double.IsNaN(size))
            {
                a.RequireFinite(nameof(a));
            }

            if (!(size > Math.ScaleB(1, -halfRange) && size < Math.ScaleB(1, halfRange)))
            {
                _exponentBefore = size < 1 ? halfRange : -halfRange;
                size = Multiply(a, x, y);
            }

            // Within an eighth of the exponent range there is room for squares, and for growth after the first product.
            _exponentAfter = size > 0 && Math.Abs(Math.ILogB(size)) > halfRange / 4 ? -Math.ILogB(size) : 0;
        }

        if (double.IsNaN(size))
        {
            a.RequireFinite(nameof(a));
            NonFinite.TryFind<T>(y, out var row, out var column);
            throw new ArgumentException(
                $"A product with the matrix has {y[row, column]} at row {row}, column {column} (from 0). " +
                (a.IsStored ? "Its entries add up beyond the range of the type." : "An operator must return finite values."),
                nameof(a));
        }

        Matrices.Scale(Math.ScaleB(1, _exponentAfter), y);
    }

    /// <summary>Returns the size of the largest entry of the product, or NaN if one is not finite.</summary>
    private double Multiply(scoped AnyMatrix<T> a, scoped ReadOnlyMatrixSpan<T> x, scoped MatrixSpan<T> y)
    {
        Cancellation.Current.ThrowIfCancellationRequested();
        using var scratch = workspace.Scope();
        if (_exponentBefore != 0)
        {
            var scaled = scratch.Copy(x, x.Layout);
            Matrices.Scale(Math.ScaleB(1, _exponentBefore), scaled);
            x = scaled;
        }

        a.Apply(x, y, workspace);
        Passes++;
        return Matrices.MaxAbs<T>(y, workspace);
    }
}
