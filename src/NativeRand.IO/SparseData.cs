using NativeRand.Operators;

namespace NativeRand.IO;

/// <summary>The contents of a file that lists some entries by position.</summary>
internal sealed class SparseData<TStored>(SparseMatrix<TStored> matrix) : MatrixData(matrix.Rows, matrix.Columns)
    where TStored : unmanaged, INumberBase<TStored>
{
    public override Type ElementType => typeof(TStored);

    public override bool IsSparse => true;

    public override DenseMatrix<T> ToDense<T>() => ToSparse<T>().ToDense();

    public override SparseMatrix<T> ToSparse<T>()
    {
        if (matrix is SparseMatrix<T> same)
        {
            return same;
        }

        var values = Convert<TStored, T>(matrix.Values.Span);
        return matrix.Layout == MatrixLayout.RowMajor
            ? SparseMatrix.FromCsr<T>(Rows, Columns, matrix.Offsets, matrix.Indices, values)
            : SparseMatrix.FromCsc<T>(Rows, Columns, matrix.Offsets, matrix.Indices, values);
    }
}
