namespace NativeRand.Operators;

/// <summary>
/// Writes the product of a matrix with the column-major block <paramref name="x"/> to <paramref name="y"/>, which starts as zero.
/// </summary>
/// <typeparam name="T">The element type.</typeparam>
/// <param name="x">The vectors to multiply, as columns.</param>
/// <param name="y">Receives their products.</param>
public delegate void BlockProduct<T>(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    where T : unmanaged;
