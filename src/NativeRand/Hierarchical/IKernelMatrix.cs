namespace NativeRand.Hierarchical;

/// <summary>A matrix whose entries are interactions between points, and which can also interact with any other point in space.</summary>
/// <typeparam name="T">The element type.</typeparam>
/// <remarks>
/// Proxies are points around a cluster that stand in for all distant ones. Only the span of their interactions matters, not its scale.
/// Every method is called from several threads at once, with a column-major block, and with one proxy in each row of a row-major view.
/// </remarks>
public interface IKernelMatrix<T>
    where T : unmanaged
{
    /// <summary>The distance within which entries may depart from the kernel, as those of a corrected quadrature do.</summary>
    double NearDistance => 0;

    /// <summary>Writes <c>block[i, j] = A[rows[i], columns[j]]</c>.</summary>
    void Entries(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, MatrixSpan<T> block);

    /// <summary>Writes to <c>block[i, j]</c> what row <c>rows[i]</c> sees of a unit source at proxy j.</summary>
    void FromProxies(ReadOnlySpan<int> rows, ReadOnlyMatrixSpan<double> proxies, MatrixSpan<T> block);

    /// <summary>Writes to <c>block[i, j]</c> the field that column <c>columns[j]</c> makes at proxy i.</summary>
    void ToProxies(ReadOnlyMatrixSpan<double> proxies, ReadOnlySpan<int> columns, MatrixSpan<T> block);
}
