using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeRand.IO;

/// <summary>Reads the data of a .npy file, keeping its order.</summary>
internal static class NpyReader
{
    /// <summary>Elements read, swapped and converted at a time.</summary>
    private const int Batch = 1 << 15;

    private delegate void Conversion<TStored, T>(ReadOnlySpan<TStored> stored, Span<T> values);

    public static MatrixData Read(Stream stream) => Read(stream, NpyHeader.Read(stream));

    /// <summary>Reads an array of indices or sizes, of any integer type.</summary>
    public static int[] ReadIntegers(Stream stream, NpyHeader header) => (header.Type switch
    {
        "i1" => Read<sbyte, int>(stream, header, Narrow),
        "i2" => Read<short, int>(stream, header, Narrow),
        "i4" => Read<int, int>(stream, header, Cast),
        "i8" => Read<long, int>(stream, header, Narrow),
        "u1" => Read<byte, int>(stream, header, Narrow),
        "u2" => Read<ushort, int>(stream, header, Narrow),
        "u4" => Read<uint, int>(stream, header, Narrow),
        "u8" => Read<ulong, int>(stream, header, Narrow),
        _ => throw new MatrixFormatException($"The element type is {MatrixFormatException.Quote(header.Type)}, but must be an integer."),
    }).ToDense<int>().Data;

    public static MatrixData Read(Stream stream, NpyHeader header)
    {
        return header.Type switch
        {
            "f8" => Read<double, double>(stream, header, Cast),
            "f4" => Read<float, float>(stream, header, Cast),
            "f2" => Read<Half, float>(stream, header, Cast),
            "c16" => Read<Complex, Complex>(stream, header, Cast),
            "c8" => Read<Vector2, Complex>(stream, header, Widen),
            "f16" => Read<UInt128, double>(stream, header, LongDoubles.Round),
            "c32" => Read<(UInt128, UInt128), Complex>(stream, header, LongDoubles.Round),
            "i1" => Read<sbyte, double>(stream, header, Cast),
            "i2" => Read<short, double>(stream, header, Cast),
            "i4" => Read<int, double>(stream, header, Cast),
            "i8" => Read<long, double>(stream, header, Cast),
            "u1" => Read<byte, double>(stream, header, Cast),
            "u2" => Read<ushort, double>(stream, header, Cast),
            "u4" => Read<uint, double>(stream, header, Cast),
            "u8" => Read<ulong, double>(stream, header, Cast),
            "b1" or "?" => Read<byte, double>(stream, header, Booleans),
            ['O', ..] => throw new MatrixFormatException(
                "The array holds Python objects, which are never unpickled. Save it with astype(float)."),
            _ => throw new MatrixFormatException(
                $"The element type {MatrixFormatException.Quote(header.Type)} cannot be read. Save the array with astype(float)."),
        };
    }

    private static DenseData<T> Read<TStored, T>(Stream stream, NpyHeader header, Conversion<TStored, T> convert)
        where TStored : unmanaged
        where T : unmanaged, INumberBase<T>
    {
        var (count, size) = ((long)header.Rows * header.Columns, Unsafe.SizeOf<TStored>());
        if (stream.CanSeek && (stream.Length - stream.Position) / size < count)
        {
            throw Truncated(stream.Length - stream.Position);
        }

        if (count > Array.MaxLength)
        {
            throw new MatrixFormatException(
                $"A {header.Rows}×{header.Columns} matrix is beyond the {Array.MaxLength} entries of one array.");
        }

        // A stream of unknown length must deliver its data before memory is set aside for more.
        var values = GC.AllocateUninitializedArray<T>((int)(stream.CanSeek ? count : Math.Min(count, Batch)));
        var stored = new TStored[Math.Min(count, Batch)];
        for (long done = 0; done < count; done += Batch)
        {
            var batch = stored.AsSpan(0, (int)Math.Min(Batch, count - done));
            var bytes = MemoryMarshal.AsBytes(batch);
            if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) is var read && read < bytes.Length)
            {
                throw Truncated((done * size) + read);
            }

            if (header.IsBigEndian == BitConverter.IsLittleEndian)
            {
                SwapBytes(bytes, typeof(T) == typeof(Complex) ? size / 2 : size);
            }

            if (done + batch.Length > values.Length)
            {
                Array.Resize(ref values, (int)Math.Min(count, 2L * values.Length));
            }

            convert(batch, values.AsSpan((int)done, batch.Length));
        }

        return new(new(values, header.Rows, header.Columns, header.Layout));

        MatrixFormatException Truncated(long present) => new(
            $"The header promises a {header.Rows}×{header.Columns} matrix of {(decimal)count * size} bytes, but only {present} follow it.");
    }

    private static void SwapBytes(Span<byte> bytes, int size)
    {
        for (var i = 0; i < bytes.Length; i += size)
        {
            bytes.Slice(i, size).Reverse();
        }
    }

    private static void Cast<TStored, T>(ReadOnlySpan<TStored> stored, Span<T> values)
        where TStored : unmanaged, INumberBase<TStored>
        where T : unmanaged, INumberBase<T>
    {
        if (typeof(TStored) == typeof(T))
        {
            MemoryMarshal.Cast<TStored, T>(stored).CopyTo(values);
            return;
        }

        for (var i = 0; i < stored.Length; i++)
        {
            values[i] = T.CreateTruncating(stored[i]);
        }
    }

    private static void Narrow<TStored>(ReadOnlySpan<TStored> stored, Span<int> values)
        where TStored : IBinaryInteger<TStored>
    {
        for (var i = 0; i < stored.Length; i++)
        {
            values[i] = int.CreateSaturating(stored[i]);
            if (TStored.CreateTruncating(values[i]) != stored[i])
            {
                throw new MatrixFormatException($"The array holds {stored[i]}; the limit of an index or a size is {int.MaxValue}.");
            }
        }
    }

    private static void Widen(ReadOnlySpan<Vector2> stored, Span<Complex> values) =>
        Cast(MemoryMarshal.Cast<Vector2, float>(stored), MemoryMarshal.Cast<Complex, double>(values));

    private static void Booleans(ReadOnlySpan<byte> stored, Span<double> values)
    {
        if (stored.IndexOfAnyExceptInRange<byte>(0, 1) is >= 0 and var bad)
        {
            throw new MatrixFormatException($"A boolean array holds the byte {stored[bad]}, which is neither 0 nor 1.");
        }

        Cast(stored, values);
    }
}
