using System.Runtime.InteropServices;
using NativeRand.Operators;

namespace NativeRand.IO;

/// <summary>Entries by position, in any order.</summary>
internal sealed class EntryList<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly List<int> _rows = [], _columns = [];
    private readonly List<T> _values = [];

    public ReadOnlySpan<int> Rows => CollectionsMarshal.AsSpan(_rows);

    public ReadOnlySpan<int> Columns => CollectionsMarshal.AsSpan(_columns);

    public ReadOnlySpan<T> Values => CollectionsMarshal.AsSpan(_values);

    /// <summary>Entries at one position are added up, and the indices are sorted.</summary>
    public static SparseMatrix<T> Compress(
        int rows, int columns, ReadOnlySpan<int> rowIndices, ReadOnlySpan<int> columnIndices, ReadOnlySpan<T> values) =>
        SparseMatrix.FromTriplets(rows, columns, rowIndices, columnIndices, values, Limits.SparseLayout(rows, columns, values.Length));

    /// <inheritdoc cref="Compress(int, int, ReadOnlySpan{int}, ReadOnlySpan{int}, ReadOnlySpan{T})"/>
    public SparseMatrix<T> Compress(int rows, int columns) => Compress(rows, columns, Rows, Columns, Values);

    public void Add(int row, int column, T value)
    {
        _rows.Add(row);
        _columns.Add(column);
        _values.Add(value);
    }

    /// <summary>For a file in which the order tells the position.</summary>
    public void Add(T value) => _values.Add(value);

    public void Clear()
    {
        _rows.Clear();
        _columns.Clear();
        _values.Clear();
    }
}
