using NativeRand.Kernels;
using NativeRand.Threading;

namespace NativeRand.Operators;

/// <summary>
/// The caller's matrix as an algorithm sees it: scaled by a power of two so that squares of its products neither overflow nor
/// underflow, with every product checked and counted. It learns the scale from the first product, which must be with a random
/// or complete block. A NaN or an infinity shows in that product too, so clean input is never scanned.
/// </summary>
internal readonly ref struct CheckedOperator<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly AnyMatrix<T> _matrix;
    private readonly Workspace _workspace;

    // In scratch memory, so that all copies of this value share it.
    private readonly ref State _state;

    public CheckedOperator(AnyMatrix<T> matrix, Scratch scratch, Workspace workspace)
    {
        _matrix = matrix;
        _workspace = workspace;
        _state = ref scratch.Span<State>(1)[0];
        _state = default;
    }

    public int Rows => _matrix.Rows;

    public int Columns => _matrix.Columns;

    public int Passes => _state.Passes;

    /// <summary>The caller's matrix, for products by other means, which <see cref="Adopt"/> then takes over.</summary>
    public AnyMatrix<T> Unchecked => _matrix;

    /// <summary>Whether such products stay within the range of T. It is known after the first pass.</summary>
    public bool TakesBlocksUnscaled => _state.ExponentBefore == 0;

    /// <summary>Counts and scales a product with <see cref="Unchecked"/>.</summary>
    public void Adopt(MatrixSpan<T> product)
    {
        _state.Passes++;
        Matrices.Scale(Math.ScaleB(1, _state.ExponentAfter), product);
    }

    /// <summary>Y ← A·X.</summary>
    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y) => Apply(_matrix, x, y);

    /// <summary>Y ← Aᴴ·X.</summary>
    public void ApplyAdjoint(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y) => Apply(_matrix.Adjoint, x, y);

    /// <summary>Takes norms or singular values of the scaled matrix back to the caller's scale.</summary>
    public void Unscale(Span<double> values)
    {
        foreach (ref var value in values)
        {
            value = Math.ScaleB(value, -_state.ExponentBefore - _state.ExponentAfter);
            RequireInRange(value, "double");
        }
    }

    /// <summary>Takes a factor of the scaled matrix back to the caller's scale.</summary>
    public void Unscale(MatrixSpan<T> factor)
    {
        Matrices.Scale(Math.ScaleB(1, -_state.ExponentAfter), factor);
        Matrices.Scale(Math.ScaleB(1, -_state.ExponentBefore), factor);
        RequireInRange(_state.ExponentBefore < 0 ? Matrices.MaxAbs<T>(factor, _workspace) : 0, typeof(T).Name);
    }

    private static void RequireInRange(double result, string type, string name = "a")
    {
        if (!double.IsFinite(result))
        {
            throw new ArgumentException($"The norm of the matrix is beyond the range of {type}. Scale the matrix down.", name);
        }
    }

    private void Apply(AnyMatrix<T> a, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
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
                _state.ExponentBefore = size < 1 ? halfRange : -halfRange;
                size = Multiply(a, x, y);
            }

            // Within an eighth of the exponent range there is room for squares, and for growth after the first product.
            _state.ExponentAfter = size > 0 && Math.Abs(Math.ILogB(size)) > halfRange / 4 ? -Math.ILogB(size) : 0;
        }

        if (double.IsNaN(size))
        {
            throw a.NonFiniteProduct(y, nameof(a));
        }

        Matrices.Scale(Math.ScaleB(1, _state.ExponentAfter), y);
    }

    /// <summary>Returns the size of the largest entry of the product, or NaN if one is not finite.</summary>
    private double Multiply(AnyMatrix<T> a, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    {
        Cancellation.Current.ThrowIfCancellationRequested();
        using var scratch = _workspace.Scope();
        if (_state.ExponentBefore != 0)
        {
            var scaled = scratch.Copy(x, x.Layout);
            Matrices.Scale(Math.ScaleB(1, _state.ExponentBefore), scaled);
            x = scaled;
        }

        a.Apply(x, y, _workspace);
        _state.Passes++;
        return Matrices.MaxAbs<T>(y, _workspace);
    }

    /// <summary>
    /// Blocks are multiplied by one power of two before a product, where it would leave the range of T, and by another after it.
    /// </summary>
    private struct State
    {
        public int Passes, ExponentBefore, ExponentAfter;
    }
}
