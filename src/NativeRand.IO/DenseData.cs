using NativeRand.Operators;

namespace NativeRand.IO;

/// <summary>The contents of a file that lists every entry.</summary>
internal sealed class DenseData<TStored>(DenseMatrix<TStored> matrix) : MatrixData(matrix.Rows, matrix.Columns)
    where TStored : unmanaged, INumberBase<TStored>
{
    public override Type ElementType => typeof(TStored);

    public override bool IsSparse => false;

    public override DenseMatrix<T> ToDense<T>() =>
        matrix as DenseMatrix<T> ?? new(Convert<TStored, T>(matrix.Data), Rows, Columns, matrix.Layout);

    public override SparseMatrix<T> ToSparse<T>() => Nonzeros.Of<T>(ToDense<T>());
}
