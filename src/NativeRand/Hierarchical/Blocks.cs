using NativeRand.Kernels;

namespace NativeRand.Hierarchical;

/// <summary>Small conveniences for the blocks that nodes keep.</summary>
internal static class Blocks
{
    /// <summary>The indices of an interval, written out.</summary>
    public static Span<int> List(this Interval interval, Scratch scratch)
    {
        var list = scratch.Span<int>(interval.Length);
        for (var i = 0; i < list.Length; i++)
        {
            list[i] = interval.Start + i;
        }

        return list;
    }

    public static long Bytes<T>(this DenseMatrix<T> a)
        where T : unmanaged => a.Data.LongLength * Scalar.Size<T>();

    public static Operand<T> OrAdjoint<T>(this DenseMatrix<T> a, bool adjoint)
        where T : unmanaged => adjoint ? a.Span.Adjoint : a.Span;

    /// <summary>[A 0], with room for more columns.</summary>
    public static DenseMatrix<T> Widen<T>(this DenseMatrix<T> a, int columns)
        where T : unmanaged
    {
        var wider = new DenseMatrix<T>(a.Rows, columns);
        Matrices.Copy(a.Span, wider.Span.FirstColumns(a.Columns));
        return wider;
    }
}
