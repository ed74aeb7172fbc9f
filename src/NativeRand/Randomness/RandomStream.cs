using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeRand.Kernels;
using NativeRand.Threading;

namespace NativeRand.Randomness;

/// <summary>
/// An endless table of random numbers, addressed by line and position. It has no state: any block can be drawn alone, on any
/// thread, and floats are the rounded doubles.
/// </summary>
/// <param name="Seed">The user's seed, which is Philox's key.</param>
/// <param name="Purpose">Tells apart the independent tables of one seed.</param>
[SkipLocalsInit]
internal readonly unsafe record struct RandomStream(ulong Seed, uint Purpose = 0)
{
    /// <summary>Numbers made at a time, in 4 KB of stack.</summary>
    private const int Batch = 512;

    /// <summary>The time for one normal number.</summary>
    private const double Nanoseconds = 1;

    /// <summary>Another table of the same seed. Different labels, at any depth of forking, give independent tables.</summary>
    public RandomStream Fork(int label)
    {
        Span<ulong> word = stackalloc ulong[1];
        Words(line: -1, start: (uint)label, word);
        return new(word[0], Purpose + 1);
    }

    /// <summary>Uniform 64-bit words from a position in a line onwards.</summary>
    public void Words(int line, long start, Span<ulong> destination) => Draw(line, start, destination, deviation: 0);

    /// <summary>Normal numbers from a position in a line onwards, with mean 0 and E|x|² = deviation².</summary>
    public void Gaussian<T>(int line, long start, Span<T> destination, double deviation = 1)
        where T : unmanaged
    {
        if (!Scalar.IsComplex<T>())
        {
            Draw(line, start, destination, deviation);
            return;
        }

        foreach (var chunk in new Interval(0, destination.Length).Chunks(1 << 20))
        {
            Draw(line, 2 * (start + chunk.Start), MemoryMarshal.Cast<T, double>(destination[chunk.Range]), deviation * Math.Sqrt(0.5));
        }
    }

    /// <summary>Fills a matrix with normal numbers, over the team. Column j is line j, whatever the layout.</summary>
    public void Gaussian<T>(MatrixSpan<T> destination, double deviation = 1)
        where T : unmanaged
    {
        var plan = Plan.For(destination.Count * Nanoseconds, destination.Rows / RandomBits.GroupWords);
        ThreadTeam.For(plan, this, destination, deviation, static (part, stream, destination, deviation) =>
        {
            var rows = part.Of(destination.Rows, RandomBits.GroupWords);
            stream.GaussianBlock(rows.Start, firstColumn: 0, destination.RowBlock(rows), deviation);
        });
    }

    /// <summary>A block of the matrix that <see cref="Gaussian{T}(MatrixSpan{T}, double)"/> draws, on the calling thread.</summary>
    public void GaussianBlock<T>(long firstRow, int firstColumn, MatrixSpan<T> destination, double deviation = 1)
        where T : unmanaged
    {
        const int TileRows = 128, TileColumns = 8;
        if (destination.IsColumnMajor)
        {
            for (var j = 0; j < destination.Columns; j++)
            {
                Gaussian(firstColumn + j, firstRow, destination.Column(j), deviation);
            }

            return;
        }

        var buffer = stackalloc T[TileRows * TileColumns];
        foreach (var rows in new Interval(0, destination.Rows).Chunks(TileRows))
        {
            foreach (var columns in new Interval(0, destination.Columns).Chunks(TileColumns))
            {
                var tile = MatrixSpan.ColumnMajor(buffer, rows.Length, columns.Length);
                GaussianBlock(firstRow + rows.Start, firstColumn + columns.Start, tile, deviation);
                tile.CopyTo(destination.RowBlock(rows).ColumnBlock(columns));
            }
        }
    }

    /// <summary>Words if T is ulong, and otherwise normal floats or doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Draw<T>(int line, long start, Span<T> destination, double deviation)
        where T : unmanaged
    {
        var unaligned = stackalloc ulong[Batch + 8];
        var words = (ulong*)(((nint)unaligned + 63) & ~63);
        while (!destination.IsEmpty)
        {
            var (group, skipped) = Math.DivRem(start, RandomBits.GroupWords);
            var count = Math.Min(destination.Length, Batch - (int)skipped);
            var groups = Interval.Units((int)skipped + count, RandomBits.GroupWords);
            var bits = new RandomBits(this, line, group, groups, words);
            Simd.Run<double, RandomBits>(ref bits);
            if (typeof(T) != typeof(ulong))
            {
                var normals = new BoxMuller(words, groups, deviation);
                Simd.Run<double, BoxMuller>(ref normals);
            }

            if (typeof(T) == typeof(float))
            {
                Vectors.Narrow(new(words + skipped, count), MemoryMarshal.Cast<T, float>(destination[..count]));
            }
            else
            {
                new ReadOnlySpan<T>(words + skipped, count).CopyTo(destination);
            }

            destination = destination[count..];
            start += count;
        }
    }
}
