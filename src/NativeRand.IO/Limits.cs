namespace NativeRand.IO;

/// <summary>What keeps a small file from claiming much memory or time.</summary>
internal static class Limits
{
    /// <summary>Real matrices pack by a factor of 2 to 30, and deflate can reach 1032.</summary>
    private const int Expansion = 100;

    private const long FreeBytes = 16 << 20;

    /// <summary>A sparse matrix takes an offset for each row, even an empty one. These take 128 MB.</summary>
    private const long FreeOffsets = 1 << 25;

    private const int OffsetsPerEntry = 16;

    private const string Mend = "If the file is sound, read it as trusted (Trusted, or --trust).";

    public static void RequireExpansion(long packed, double unpacked, MatrixReadOptions options)
    {
        if (!options.Trusted && unpacked > Math.Max(FreeBytes, (double)Expansion * packed))
        {
            throw new MatrixFormatException(
                $"{packed} packed bytes unpack to {unpacked:F0}, more than {Expansion} times as many, as in a decompression bomb. {Mend}");
        }
    }

    /// <summary>By rows, unless most rows are empty and there are fewer columns to keep an offset for.</summary>
    public static MatrixLayout SparseLayout(int rows, int columns, long entries) =>
        rows > entries && rows > columns ? MatrixLayout.ColumnMajor : MatrixLayout.RowMajor;

    /// <summary>Null, or why a sparse matrix of this shape would take memory out of all proportion to its entries.</summary>
    public static string? SparseShapeFault(int rows, int columns, long entries, MatrixReadOptions options) =>
        !options.Trusted && Math.Min(rows, columns) > FreeOffsets + (OffsetsPerEntry * entries)
            ? $"a {rows}×{columns} matrix of only {entries} entries takes {4L * Math.Min(rows, columns)} bytes for empty rows. {Mend}"
            : null;
}
