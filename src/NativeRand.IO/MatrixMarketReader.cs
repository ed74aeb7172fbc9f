using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeRand.Operators;
using static NativeRand.IO.MatrixMarketHeader;

namespace NativeRand.IO;

/// <summary>Reads the entries of a Matrix Market file. Memory grows with the lines read, never with what the header promises.</summary>
internal static class MatrixMarketReader
{
    public static MatrixData Read(TextLines lines)
    {
        var header = MatrixMarketHeader.Read(lines);
        return header.Field == Value.Complex ? Read<Complex>(header, lines) : Read<double>(header, lines);
    }

    private static MatrixData Read<T>(MatrixMarketHeader header, TextLines lines)
        where T : unmanaged, INumberBase<T>
    {
        List<int> rows = [], columns = [];
        List<T> values = [];
        for (var entry = 0; entry < header.Entries; entry++)
        {
            if (!Fields.TryRead(lines, out var fields))
            {
                throw lines.Error($"the file ends after {entry} of its {header.Entries} entries.");
            }

            if (header.IsCoordinate)
            {
                rows.Add(fields.Integer("row index", 1, header.Rows) - 1);
                columns.Add(header.IsVector ? 0 : fields.Integer("column index", 1, header.Columns) - 1);
            }

            values.Add(ReadValue<T>(header.Field, ref fields));
            fields.End();
        }

        if (Fields.TryRead(lines, out _))
        {
            throw lines.Error($"there are more entries than the {header.Entries} that the size line declares.");
        }

        return header.IsCoordinate ? new SparseData<T>(Compress(header, rows, columns, values)) : new DenseData<T>(Unpack(header, values));
    }

    private static T ReadValue<T>(Value field, ref Fields fields)
        where T : unmanaged, INumberBase<T> => field switch
        {
            Value.Complex => Unsafe.BitCast<Complex, T>(new(fields.Real("real part"), fields.Real("imaginary part"))),
            Value.Real => T.CreateTruncating(fields.Real("value")),
            Value.Integer => T.CreateTruncating(fields.Whole()),
            _ => T.One,
        };

    private static SparseMatrix<T> Compress<T>(MatrixMarketHeader header, List<int> rows, List<int> columns, List<T> values)
        where T : unmanaged, INumberBase<T>
    {
        for (var k = 0; header.Symmetry != Mirror.General && k < header.Entries; k++)
        {
            if (rows[k] != columns[k])
            {
                rows.Add(columns[k]);
                columns.Add(rows[k]);
                values.Add(Mirrored(header.Symmetry, values[k]));
            }
        }

        // By rows, unless most rows are empty and there are fewer columns to keep an offset for.
        var layout = header.Rows > values.Count && header.Rows > header.Columns ? MatrixLayout.ColumnMajor : MatrixLayout.RowMajor;
        return SparseMatrix.FromTriplets<T>(
            header.Rows, header.Columns, CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(columns),
                CollectionsMarshal.AsSpan(values), layout);
    }

    /// <summary>With a symmetry, the file holds the lower triangle by columns; a skew-symmetric one omits the diagonal.</summary>
    private static DenseMatrix<T> Unpack<T>(MatrixMarketHeader header, List<T> values)
        where T : unmanaged, INumberBase<T>
    {
        if (header.Symmetry == Mirror.General)
        {
            return new([.. values], header.Rows, header.Columns);
        }

        var a = new DenseMatrix<T>(header.Rows, header.Columns);
        var next = 0;
        for (var j = 0; j < a.Columns; j++)
        {
            for (var i = header.Symmetry == Mirror.SkewSymmetric ? j + 1 : j; i < a.Rows; i++)
            {
                a[j, i] = Mirrored(header.Symmetry, values[next]);
                a[i, j] = values[next++];
            }
        }

        return a;
    }

    private static T Mirrored<T>(Mirror symmetry, T value)
        where T : unmanaged, INumberBase<T> =>
        symmetry == Mirror.SkewSymmetric ? -value
        : symmetry == Mirror.Hermitian && value is Complex complex ? Unsafe.BitCast<Complex, T>(Complex.Conjugate(complex))
        : value;
}
