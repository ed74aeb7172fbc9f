namespace NativeRand.Operators;

/// <summary>Writes the entries of a matrix at some rows and columns: <c>block[i, j] = A[rows[i], columns[j]]</c>.</summary>
/// <typeparam name="T">The element type.</typeparam>
/// <param name="rows">The rows, from 0.</param>
/// <param name="columns">The columns, from 0.</param>
/// <param name="block">Receives the entries. It is column-major.</param>
public delegate void BlockEntries<T>(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, MatrixSpan<T> block)
    where T : unmanaged;
