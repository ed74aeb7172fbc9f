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

    public override SparseMatrix<T> ToSparse<T>()
    {
        var dense = ToDense<T>();
        List<int> offsets = [0], indices = [];
        List<T> values = [];
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                if (!T.IsZero(dense[i, j]))
                {
                    indices.Add(j);
                    values.Add(dense[i, j]);
                }
            }

            offsets.Add(values.Count);
        }

        return SparseMatrix.FromCsr(Rows, Columns, offsets.ToArray(), indices.ToArray(), values.ToArray());
    }
}
