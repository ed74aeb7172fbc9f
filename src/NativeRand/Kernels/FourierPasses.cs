using System.Runtime.CompilerServices;

namespace NativeRand.Kernels;

/// <summary>
/// The DFT of a strip of <see cref="ComplexLanes{TVector, TReal}"/>, each lane a signal of its own: radix-8 decimation in
/// frequency, in place and depth first. The length is a power of two, and the result is in bit-reversed order.
/// </summary>
internal static unsafe class FourierPasses<TVector, TReal>
    where TVector : unmanaged, ISimd<TVector, TReal>
    where TReal : unmanaged
{
    /// <summary>The longest strip that is transformed one whole pass after another, inside the first-level cache.</summary>
    private const int Leaf = 256;

    private static int Item => 2 * TVector.Count;

    /// <param name="data">The strip.</param>
    /// <param name="length">Its number of items.</param>
    /// <param name="roots">Interleaved complex numbers, with exp(−2πi·j/length) at j·step.</param>
    /// <param name="step">Lets a short transform use the table of a longer one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transform(TReal* data, nint length, TReal* roots, nint step = 1)
    {
        if (length > Leaf)
        {
            TwiddledPass(data, length / 8, groups: 1, roots, step);
            for (var i = 0; i < 8; i++)
            {
                Transform(data + (i * (length / 8) * Item), length / 8, roots, 8 * step);
            }

            return;
        }

        nint groups = 1;
        for (; length > 8; length /= 8, groups *= 8, step *= 8)
        {
            TwiddledPass(data, length / 8, groups, roots, step);
        }

        if (length == 8)
        {
            LastPass(data, groups);
        }
        else if (length > 1)
        {
            ShortLastPass(data, length, groups);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void TwiddledPass(TReal* data, nint eighth, nint groups, TReal* roots, nint step)
    {
        for (var stride = eighth * Item; groups > 0; groups--, data += 7 * stride)
        {
            for (nint root = 0, end = 2 * step * eighth; root < end; root += 2 * step, data += Item)
            {
                Butterfly(data, stride, twiddled: true, roots, root);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void LastPass(TReal* data, nint groups)
    {
        for (; groups > 0; groups--, data += 8 * Item)
        {
            Butterfly(data, Item, twiddled: false, null, 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void ShortLastPass(TReal* data, nint length, nint groups)
    {
        for (; groups > 0; groups--, data += length * Item)
        {
            ComplexLanes<TVector, TReal> x0 = At(data), x1 = At(data + Item);
            if (length == 2)
            {
                (x0 + x1).Store(data);
                (x0 - x1).Store(data + Item);
                continue;
            }

            ComplexLanes<TVector, TReal> x2 = At(data + (2 * Item)), x3 = At(data + (3 * Item));
            ComplexLanes<TVector, TReal> a = x0 + x2, b = x1 + x3, c = x0 - x2, d = x1 - x3;
            (a + b).Store(data);
            (a - b).Store(data + Item);
            c.MinusI(d).Store(data + (2 * Item));
            c.PlusI(d).Store(data + (3 * Item));
        }
    }

    /// <summary>A DFT of length 8. Output k is multiplied by the k-th power of a root, and stored at the place whose bits are k's reversed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(TReal* low, nint stride, bool twiddled, TReal* roots, nint root)
    {
        var high = low + (4 * stride);
        ComplexLanes<TVector, TReal> x0 = At(low), x4 = At(high), s0 = x0 + x4, d0 = x0 - x4;
        ComplexLanes<TVector, TReal> x2 = At(low + (2 * stride)), x6 = At(high + (2 * stride)), s2 = x2 + x6, d2 = x2 - x6;
        ComplexLanes<TVector, TReal> x1 = At(low + stride), x5 = At(high + stride), s1 = x1 + x5, d1 = x1 - x5;
        ComplexLanes<TVector, TReal> x3 = At(low + (3 * stride)), x7 = At(high + (3 * stride)), s3 = x3 + x7, d3 = x3 - x7;

        // The even outputs are the DFT of the sums.
        ComplexLanes<TVector, TReal> a = s0 + s2, b = s1 + s3, c = s0 - s2, d = s1 - s3;
        (a + b).Store(low);
        Put(a - b, low + stride, twiddled, roots + (4 * root));
        Put(c.MinusI(d), low + (2 * stride), twiddled, roots + (2 * root));
        Put(c.PlusI(d), low + (3 * stride), twiddled, roots + (6 * root));

        // The odd ones are the DFT of the differences, turned by the powers of (1 − i)/√2.
        var half = TVector.Broadcast(Scalar.From<TReal>(0.70710678118654752));
        ComplexLanes<TVector, TReal> e = d0.MinusI(d2), f = d0.PlusI(d2), p = d1.MinusI(d3), q = d1.PlusI(d3), g = p.MinusI(p), h = q.PlusI(q);
        Put(e.Plus(half, g), high, twiddled, roots + root);
        Put(e.Plus(-half, g), high + stride, twiddled, roots + (5 * root));
        Put(f.Plus(-half, h), high + (2 * stride), twiddled, roots + (3 * root));
        Put(f.Plus(half, h), high + (3 * stride), twiddled, roots + (7 * root));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes<TVector, TReal> At(TReal* item) => ComplexLanes<TVector, TReal>.Load(item);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(ComplexLanes<TVector, TReal> value, TReal* item, bool twiddled, TReal* root)
    {
        if (twiddled)
        {
            value *= ComplexLanes<TVector, TReal>.Broadcast(root);
        }

        value.Store(item);
    }
}
