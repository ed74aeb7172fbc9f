namespace NativeRand.Operators;

/// <summary>A dense matrix that is read a block at a time, and so may be larger than memory. Derive from it to supply the blocks.</summary>
/// <remarks>Algorithms know that each pass is costly. They use wider blocks, and get A·X and Aᴴ·(A·X) from one read.</remarks>
public abstract class StreamedMatrix<T> : ILinearOperator<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Describes the matrix.</summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="layout">The order in which the entries are stored.</param>
    protected StreamedMatrix(int rows, int columns, MatrixLayout layout)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        Require.Defined(layout);
        Scalar.RequireSupported<T>();
        (Rows, Columns, Layout) = (rows, columns, layout);
    }

    /// <inheritdoc/>
    public int Rows { get; }

    /// <inheritdoc/>
    public int Columns { get; }

    /// <summary>The order in which the entries are stored.</summary>
    public MatrixLayout Layout { get; }

    /// <summary>Fills a block with the entries from a position on. Several threads call it at once.</summary>
    /// <param name="row">The first row.</param>
    /// <param name="column">The first column.</param>
    /// <param name="block">Receives the entries. It has the matrix's <see cref="Layout"/>.</param>
    public abstract void Read(int row, int column, MatrixSpan<T> block);

    /// <inheritdoc/>
    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        LinearOperator.RequireProduct(Rows, Columns, x, y, workspace);
        new AnyMatrix<T>(this).Apply(x, y, workspace);
    }

    /// <inheritdoc/>
    public void ApplyAdjoint(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        LinearOperator.RequireProduct(Columns, Rows, x, y, workspace);
        new AnyMatrix<T>(this).Adjoint.Apply(x, y, workspace);
    }

    /// <summary>Hears of a block that will be read soon, so that it can be fetched meanwhile. It should not wait.</summary>
    /// <param name="row">The first row.</param>
    /// <param name="column">The first column.</param>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    protected internal virtual void ReadAhead(int row, int column, int rows, int columns)
    {
    }
}
