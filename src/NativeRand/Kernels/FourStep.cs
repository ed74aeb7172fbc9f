using System.Runtime.CompilerServices;

namespace NativeRand.Kernels;

/// <summary>
/// The DFT of one contiguous signal, seen as a row-major matrix: transform its columns, multiply by roots of unity, transpose,
/// and transform the columns again. Both rounds of transforms run on whole strips, so only the transposition shuffles lanes.
/// </summary>
/// <param name="tables">The tables for the signal's length.</param>
/// <param name="turned">Room for the transposed matrix, as strips: <see cref="FourierTables.TurnedLength"/> numbers.</param>
/// <param name="inverse">Whether to compute the inverse.</param>
internal readonly unsafe struct FourStep<TVector, TReal>(FourierTables tables, TReal* turned, bool inverse)
    where TVector : unmanaged, ISimd<TVector, TReal>
    where TReal : unmanaged, IBinaryFloatingPointIeee754<TReal>
{
    private static int Item => 2 * TVector.Count;

    /// <summary>Takes some strips of columns through the first three steps.</summary>
    /// <param name="signal">The signal.</param>
    /// <param name="strips">Which strips.</param>
    /// <param name="buffer">Room for one strip, and a square after it.</param>
    /// <param name="upcoming">The next signal, to be fetched meanwhile, or null.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(Complex* signal, Interval strips, TReal* buffer, Complex* upcoming)
    {
        var (height, width) = (tables.Height, tables.Width);
        var strip = new Strips<TVector, TReal>(buffer, Item, TVector.Count, 0);
        var matrix = ReadOnlyMatrixSpan.RowMajor(signal, height, width);
        fixed (double* roots = tables.ShortRoots, twiddles = tables.Twiddles.AsSpan())
        fixed (int* places = tables.HeightPlaces)
        {
            for (var s = strips.Start; s < strips.End; s++)
            {
                (inverse ? strip.Exchanged() : strip).Gather(matrix.ColumnBlock(new(s * TVector.Count, TVector.Count)));
                FourierPasses<TVector, TReal>.Transform(buffer, height, (TReal*)roots);
                var first = (nint)s * height * TVector.Count;
                Turn(buffer, places, (TReal*)twiddles + (2 * first), turned + (s * TVector.Count * Item), upcoming is null ? null : upcoming + first);
            }
        }
    }

    /// <summary>Takes some strips of the transposed matrix through the last step, and writes them back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish(Complex* signal, Interval strips)
    {
        var (height, width) = (tables.Height, tables.Width);
        var matrix = MatrixSpan.RowMajor(signal, width, height);
        var factor = Scalar.From<TReal>(inverse ? 1.0 / tables.Length : 1);
        fixed (double* roots = tables.ShortRoots)
        {
            for (var s = strips.Start; s < strips.End; s++)
            {
                var strip = new Strips<TVector, TReal>(turned + (s * tables.TurnedStride), Item, TVector.Count, 0);
                FourierPasses<TVector, TReal>.Transform(strip[0], width, (TReal*)roots, height / width);
                (inverse ? strip.Exchanged() : strip).Scatter(matrix.ColumnBlock(new(s * TVector.Count, TVector.Count)), tables.WidthPlaces, factor);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Turn(TReal* strip, int* places, TReal* twiddles, TReal* destination, Complex* upcoming)
    {
        var square = strip + (tables.Height * Item);
        for (var row = 0; row < tables.Height; row += TVector.Count, destination += tables.TurnedStride)
        {
            for (var k = 0; k < TVector.Count; k++, twiddles += Item)
            {
                var value = ComplexLanes<TVector, TReal>.Load(strip + (places[row + k] * Item));
                (value * ComplexLanes<TVector, TReal>.Load(twiddles)).Store(square + (k * Item));
                if (upcoming is not null)
                {
                    Simd.PrefetchFar(upcoming);
                    Simd.PrefetchFar(upcoming + (TVector.Count / 2));
                    upcoming += TVector.Count;
                }
            }

            Square<TVector, TReal>.Transpose(square, Item, destination, Item);
            Square<TVector, TReal>.Transpose(square + TVector.Count, Item, destination + TVector.Count, Item);
        }
    }
}
