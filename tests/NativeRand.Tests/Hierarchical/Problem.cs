using NativeRand.Hierarchical;
using NativeRand.Operators;

namespace NativeRand.Tests.Hierarchical;

/// <summary>A kernel matrix, which can be given to every method, and which counts what they ask of it.</summary>
internal sealed class Problem<T> : IKernelMatrix<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly PointKernel<Complex> _kernel;
    private readonly Complex _diagonal;
    private readonly Lazy<DenseMatrix<T>> _dense;
    private long _entries;

    public Problem(DenseMatrix<double> points, PointKernel<Complex> kernel, Complex diagonal)
    {
        (Points, _kernel, _diagonal) = (points, kernel, diagonal);
        _dense = new(() => new([.. Enumerable.Range(0, Size * Size).Select(k => Entry(k % Size, k / Size))], Size, Size));
    }

    public DenseMatrix<double> Points { get; }

    public int Size => Points.Rows;

    public DenseMatrix<T> Dense => _dense.Value;

    public long EntriesRead => _entries;

    public int VectorsMultiplied { get; private set; }

    public HierarchicalMatrix<T> Compress(Method method, double tolerance, HierarchicalOptions options = default)
    {
        options = options with { Tree = options.Tree ?? ClusterTree.OverPoints(Points, leafSize: 32) };
        return method switch
        {
            Method.HbsOfDense => HbsMatrix.Compress(Dense, tolerance, options),
            Method.HbsOfProducts => HbsMatrix.Compress(Operator(), tolerance, options),
            Method.HbsOfKernel => HbsMatrix.FromKernel(options.Tree, this, tolerance, options),
            Method.HodlrOfDense => HodlrMatrix.Compress(Dense, tolerance, options),
            Method.HodlrOfProducts => HodlrMatrix.Compress(Operator(), tolerance, options),
            _ => HodlrMatrix.FromEntries<T>(Size, Entries, tolerance, options),
        };
    }

    public ILinearOperator<T> Operator() => Oracle.Hide(Dense.AsOperator(), vectors => VectorsMultiplied += vectors);

    public void Entries(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, MatrixSpan<T> block)
    {
        Assert.Equal(MatrixLayout.ColumnMajor, block.Layout);
        Interlocked.Add(ref _entries, block.Count);
        for (var k = 0; k < block.Count; k++)
        {
            var (j, i) = Math.DivRem(k, block.Rows);
            block[i, j] = _dense.IsValueCreated ? Dense[rows[i], columns[j]] : Entry(rows[i], columns[j]);
        }
    }

    public void FromProxies(ReadOnlySpan<int> rows, ReadOnlyMatrixSpan<double> proxies, MatrixSpan<T> block)
    {
        Interlocked.Add(ref _entries, block.Count);
        for (var k = 0; k < block.Count; k++)
        {
            var (j, i) = Math.DivRem(k, block.Rows);
            block[i, j] = Scalar.From<T>(_kernel(Point(rows[i]), proxies.Row(j)));
        }
    }

    public void ToProxies(ReadOnlyMatrixSpan<double> proxies, ReadOnlySpan<int> columns, MatrixSpan<T> block)
    {
        Interlocked.Add(ref _entries, block.Count);
        for (var k = 0; k < block.Count; k++)
        {
            var (j, i) = Math.DivRem(k, block.Rows);
            block[i, j] = Scalar.From<T>(_kernel(proxies.Row(i), Point(columns[j])));
        }
    }

    private T Entry(int i, int j) => Scalar.From<T>(i == j ? _diagonal : _kernel(Point(i), Point(j)));

    private ReadOnlySpan<double> Point(int i) => Points.Data.AsSpan(i * Points.Columns, Points.Columns);
}
