namespace NativeRand.Operators;

/// <summary>A matrix known only by its products with blocks of vectors.</summary>
/// <typeparam name="T"><see cref="float"/>, <see cref="double"/> or <see cref="Complex"/>.</typeparam>
/// <remarks>
/// The library calls your implementation on the thread that called the library, with column-major blocks that do not overlap,
/// and with <c>y</c> set to zero. An exception that it throws reaches that caller as it is.
/// </remarks>
public interface ILinearOperator<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The number of rows.</summary>
    int Rows { get; }

    /// <summary>The number of columns.</summary>
    int Columns { get; }

    /// <summary>Y ← A·X.</summary>
    /// <param name="x">A block of <see cref="Columns"/> rows.</param>
    /// <param name="y">Receives the product: <see cref="Rows"/> rows, and as many columns as <paramref name="x"/>.</param>
    /// <param name="workspace">Scratch memory, to pass on to other operators and algorithms.</param>
    void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace);

    /// <summary>Y ← Aᴴ·X, with the conjugate transpose.</summary>
    /// <param name="x">A block of <see cref="Rows"/> rows.</param>
    /// <param name="y">Receives the product: <see cref="Columns"/> rows, and as many columns as <paramref name="x"/>.</param>
    /// <param name="workspace">Scratch memory, to pass on to other operators and algorithms.</param>
    void ApplyAdjoint(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace);
}
