namespace NativeRand.Solvers;

/// <summary>The solution of a linear system.</summary>
/// <typeparam name="T">The element type.</typeparam>
public sealed class SolveResult<T>
    where T : unmanaged
{
    internal SolveResult(DenseMatrix<T> x, ConvergenceReport report) =>
        (X, Report) = (x, report);

    /// <summary>A column for each right-hand side. For a single one, <c>X.Data</c> is the vector.</summary>
    public DenseMatrix<T> X { get; }

    /// <summary>Its error estimate is the largest relative backward error of a column.</summary>
    public ConvergenceReport Report { get; }
}
