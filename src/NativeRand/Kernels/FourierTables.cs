namespace NativeRand.Kernels;

/// <summary>The roots of unity and the orderings for transforms of one length, a power of two. They never change, so threads share them.</summary>
internal sealed class FourierTables
{
    /// <summary>A shorter signal is too small to see as a matrix of whole vectors, and is transformed in a lane of a strip.</summary>
    public const int LeastFourStep = 64;

    public FourierTables(int length)
    {
        Length = length;
        Roots = new double[2 * length];
        Kernels.Roots.Fill<double>(Roots);
        Places = PlacesFor(length);

        Height = 1 << ((BitOperations.Log2((uint)length) + 1) / 2);
        Width = length / Height;
        (HeightPlaces, WidthPlaces) = (PlacesFor(Height), PlacesFor(Width));
        ShortRoots = new double[2 * Height];
        Kernels.Roots.Fill<double>(ShortRoots);
        Twiddles = length >= LeastFourStep ? TwiddlesByStrip() : default;
    }

    public int Length { get; }

    /// <summary>The roots of order <see cref="Length"/>, interleaved.</summary>
    public double[] Roots { get; }

    public int[] Places { get; }

    /// <summary>The rows of the matrix that <see cref="FourStep{TVector, TReal}"/> sees: as many as its columns, or twice that.</summary>
    public int Height { get; }

    public int Width { get; }

    public int[] HeightPlaces { get; }

    public int[] WidthPlaces { get; }

    /// <summary>The roots of order <see cref="Height"/>.</summary>
    public double[] ShortRoots { get; }

    /// <summary>Root row·column for every entry of that matrix, in the order and the form of its strips, and aligned.</summary>
    public ArraySegment<double> Twiddles { get; }

    /// <summary>From one strip of the transposed matrix to the next. One spare item keeps them out of each other's cache sets.</summary>
    public nint TurnedStride => (Width + 1) * 2 * Simd.Lanes<double>();

    public long TurnedLength => (long)TurnedStride * Height / Simd.Lanes<double>();

    private static int[] PlacesFor(int length)
    {
        var places = new int[length];
        Kernels.Roots.FillPlaces(places);
        return places;
    }

    private unsafe ArraySegment<double> TwiddlesByStrip()
    {
        var lanes = Simd.Lanes<double>();
        var array = GC.AllocateArray<double>((2 * Length) + 8, pinned: true);
        fixed (double* start = array)
        {
            var table = new ArraySegment<double>(array, (int)(-(nint)start & 63) / sizeof(double), 2 * Length);
            for (var column = 0; column < Width; column++)
            {
                for (var row = 0; row < Height; row++)
                {
                    var place = (((column / lanes * Height) + row) * 2 * lanes) + (column % lanes);
                    (table[place], table[place + lanes]) = (Roots[2 * row * column], Roots[(2 * row * column) + 1]);
                }
            }

            return table;
        }
    }
}
