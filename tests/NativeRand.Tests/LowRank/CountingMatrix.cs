using NativeRand.Operators;

namespace NativeRand.Tests.LowRank;

/// <summary>A streamed matrix that counts how often each entry is read.</summary>
internal sealed class CountingMatrix<T>(DenseMatrix<T> a) : StreamedMatrix<T>(a.Rows, a.Columns, a.Layout)
    where T : unmanaged, INumberBase<T>
{
    public int[] Reads { get; } = new int[a.Data.Length];

    public override void Read(int row, int column, MatrixSpan<T> block)
    {
        a.Span.Slice(row, column, block.Rows, block.Columns).CopyTo(block);
        for (var i = 0; i < block.Rows; i++)
        {
            for (var j = 0; j < block.Columns; j++)
            {
                Interlocked.Increment(ref Reads[((row + i) * Columns) + column + j]);
            }
        }
    }
}
