using NativeRand.Kernels;
using NativeRand.Operators;

namespace NativeRand.Sketching;

/// <summary>Applies a <see cref="Sketch"/> to a dense, sparse or matrix-free matrix. The two sides agree: (A·Sᴴ)·(S·B) ≈ A·B.</summary>
public static class SketchProducts
{
    internal enum Side
    {
        Left,
        Right,
    }

    /// <summary>S·A: sketches each column of A, and allocates the result.</summary>
    /// <param name="sketch">S.</param>
    /// <param name="a">The matrix, which is not modified.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or a NaN, an infinity or an overflow reaches the result.</exception>
    public static DenseMatrix<T> ApplyLeft<T>(this Sketch sketch, ReadOnlyMatrixSpan<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Left);

    /// <inheritdoc cref="ApplyLeft{T}(Sketch, ReadOnlyMatrixSpan{T})"/>
    public static DenseMatrix<T> ApplyLeft<T>(this Sketch sketch, MatrixSpan<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Left);

    /// <inheritdoc cref="ApplyLeft{T}(Sketch, ReadOnlyMatrixSpan{T})"/>
    public static DenseMatrix<T> ApplyLeft<T>(this Sketch sketch, DenseMatrix<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Left);

    /// <inheritdoc cref="ApplyLeft{T}(Sketch, ReadOnlyMatrixSpan{T})"/>
    public static DenseMatrix<T> ApplyLeft<T>(this Sketch sketch, ILinearOperator<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Left);

    /// <summary>S·A in the caller's memory. With a warm workspace it allocates nothing.</summary>
    /// <param name="sketch">S, or the slice of it that meets this block of a larger matrix.</param>
    /// <param name="a">The matrix, which is not modified.</param>
    /// <param name="destination">Receives the result: ℓ rows and the columns of A, in either layout.</param>
    /// <param name="workspace">Scratch memory, to be reused from call to call.</param>
    /// <param name="accumulate">Whether to add the result to what the destination holds.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or a NaN, an infinity or an overflow reaches the result.</exception>
    public static void ApplyLeft<T>(
        this Sketch sketch, ReadOnlyMatrixSpan<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Left, destination, workspace, accumulate);

    /// <inheritdoc cref="ApplyLeft{T}(Sketch, ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Workspace, bool)"/>
    public static void ApplyLeft<T>(
        this Sketch sketch, MatrixSpan<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Left, destination, workspace, accumulate);

    /// <inheritdoc cref="ApplyLeft{T}(Sketch, ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Workspace, bool)"/>
    public static void ApplyLeft<T>(
        this Sketch sketch, DenseMatrix<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Left, destination, workspace, accumulate);

    /// <inheritdoc cref="ApplyLeft{T}(Sketch, ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Workspace, bool)"/>
    public static void ApplyLeft<T>(
        this Sketch sketch, ILinearOperator<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Left, destination, workspace, accumulate);

    /// <summary>A·Sᴴ: sketches each row of A, and allocates the result.</summary>
    /// <param name="sketch">S.</param>
    /// <param name="a">The matrix, which is not modified.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or a NaN, an infinity or an overflow reaches the result.</exception>
    public static DenseMatrix<T> ApplyRight<T>(this Sketch sketch, ReadOnlyMatrixSpan<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Right);

    /// <inheritdoc cref="ApplyRight{T}(Sketch, ReadOnlyMatrixSpan{T})"/>
    public static DenseMatrix<T> ApplyRight<T>(this Sketch sketch, MatrixSpan<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Right);

    /// <inheritdoc cref="ApplyRight{T}(Sketch, ReadOnlyMatrixSpan{T})"/>
    public static DenseMatrix<T> ApplyRight<T>(this Sketch sketch, DenseMatrix<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Right);

    /// <inheritdoc cref="ApplyRight{T}(Sketch, ReadOnlyMatrixSpan{T})"/>
    public static DenseMatrix<T> ApplyRight<T>(this Sketch sketch, ILinearOperator<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, new AnyMatrix<T>(a), Side.Right);

    /// <summary>A·Sᴴ in the caller's memory. With a warm workspace it allocates nothing.</summary>
    /// <param name="sketch">S, or the slice of it that meets this block of a larger matrix.</param>
    /// <param name="a">The matrix, which is not modified.</param>
    /// <param name="destination">Receives the result: the rows of A and ℓ columns, in either layout.</param>
    /// <param name="workspace">Scratch memory, to be reused from call to call.</param>
    /// <param name="accumulate">Whether to add the result to what the destination holds.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or a NaN, an infinity or an overflow reaches the result.</exception>
    public static void ApplyRight<T>(
        this Sketch sketch, ReadOnlyMatrixSpan<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Right, destination, workspace, accumulate);

    /// <inheritdoc cref="ApplyRight{T}(Sketch, ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Workspace, bool)"/>
    public static void ApplyRight<T>(
        this Sketch sketch, MatrixSpan<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Right, destination, workspace, accumulate);

    /// <inheritdoc cref="ApplyRight{T}(Sketch, ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Workspace, bool)"/>
    public static void ApplyRight<T>(
        this Sketch sketch, DenseMatrix<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Right, destination, workspace, accumulate);

    /// <inheritdoc cref="ApplyRight{T}(Sketch, ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Workspace, bool)"/>
    public static void ApplyRight<T>(
        this Sketch sketch, ILinearOperator<T> a, MatrixSpan<T> destination, Workspace workspace, bool accumulate = false)
        where T : unmanaged, INumberBase<T> => Run(sketch, new AnyMatrix<T>(a), Side.Right, destination, workspace, accumulate);

    /// <summary>A·Sᴴ, allocated.</summary>
    internal static DenseMatrix<T> SketchRows<T>(Sketch sketch, AnyMatrix<T> a)
        where T : unmanaged, INumberBase<T> => Allocate(sketch, a, Side.Right);

    private static DenseMatrix<T> Allocate<T>(Sketch sketch, AnyMatrix<T> a, Side side)
        where T : unmanaged, INumberBase<T>
    {
        using var workspace = Workspace.Temporary();
        var result = side == Side.Left ? DenseMatrix<T>.ForResult(sketch.Size, a.Columns) : DenseMatrix<T>.ForResult(a.Rows, sketch.Size);
        Run<T>(sketch, a, side, result, workspace, accumulate: false);
        return result;
    }

    internal static void Run<T>(Sketch sketch, AnyMatrix<T> a, Side side, MatrixSpan<T> destination, Workspace workspace, bool accumulate)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(workspace);
        sketch.RequireUsable<T>(nameof(sketch));
        var (length, what) = side == Side.Left ? (a.Rows, "rows") : (a.Columns, "columns");
        if (length != sketch.Length)
        {
            throw new ArgumentException(
                $"a has {length} {what}, but the sketch has length {sketch.Length}. For a block of a matrix, use Slice.", nameof(a));
        }

        Require.Shape<T>(destination, side == Side.Left ? sketch.Size : a.Rows, side == Side.Left ? a.Columns : sketch.Size);
        a.RequireApart<T>(destination, nameof(destination));
        if (side == Side.Left)
        {
            SketchRouter.Left(sketch, a, destination, accumulate, workspace);
        }
        else
        {
            SketchRouter.Right(sketch, a, destination, accumulate, workspace);
        }

        if (double.IsNaN(Matrices.MaxAbs<T>(destination, workspace)))
        {
            a.RequireFinite(nameof(a));
            throw new ArgumentException(
                "The sketch is not finite: it overflowed, or an operator or the destination held a NaN or an infinity.", nameof(a));
        }
    }
}
