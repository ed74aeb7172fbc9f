namespace NativeRand.Sketching;

/// <summary>An approximate matrix product.</summary>
/// <typeparam name="T">The element type.</typeparam>
public sealed class ProductResult<T>
    where T : unmanaged
{
    internal ProductResult(DenseMatrix<T> product, ConvergenceReport report) => (Product, Report) = (product, report);

    /// <summary>The approximation.</summary>
    public DenseMatrix<T> Product { get; }

    /// <summary>Its error estimate is the Frobenius error relative to the norm of the exact product.</summary>
    public ConvergenceReport Report { get; }
}
