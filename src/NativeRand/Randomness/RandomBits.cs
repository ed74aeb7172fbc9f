using System.Runtime.CompilerServices;
using NativeRand.Kernels;

namespace NativeRand.Randomness;

/// <summary>Fills whole groups of 64-bit random words, the same at every vector width.</summary>
/// <remarks>
/// Group g of a line takes the counters 16g to 16g + 15. Its first 16 words are their low halves and the next 16 their high
/// halves, so that no vector needs shuffling.
/// </remarks>
internal readonly unsafe struct RandomBits(RandomStream stream, int line, long firstGroup, int groups, ulong* destination) : IKernel
{
    public const int Counters = 16;

    public const int GroupWords = 2 * Counters;

    private static ReadOnlySpan<ulong> Ramp => [0, 1, 2, 3, 4, 5, 6, 7];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TVector, TReal>()
        where TVector : unmanaged, ISimd<TVector, TReal>
        where TReal : unmanaged, IBinaryFloatingPointIeee754<TReal>
    {
        var ramp = TVector.Load((TReal*)Unsafe.AsPointer(in Ramp[0]));
        TVector lineWord = TVector.FromBits((uint)line), purposeWord = TVector.FromBits(stream.Purpose);
        for (var group = 0; group < groups; group++)
        {
            for (var lane = 0; lane < Counters; lane += 2 * TVector.Count)
            {
                var index = TVector.AddBits(ramp, TVector.FromBits((ulong)(((firstGroup + group) * Counters) + lane)));
                var next = TVector.AddBits(index, TVector.FromBits((ulong)TVector.Count));
                Philox<TVector, TReal> first = new() { Word0 = index, Word1 = index >>> 32, Word2 = lineWord, Word3 = purposeWord };
                Philox<TVector, TReal> second = new() { Word0 = next, Word1 = next >>> 32, Word2 = lineWord, Word3 = purposeWord };
                Philox<TVector, TReal>.Encrypt(ref first, ref second, stream.Seed);

                var words = (TReal*)destination + (group * GroupWords) + lane;
                first.Low.Store(words);
                second.Low.Store(words + TVector.Count);
                first.High.Store(words + Counters);
                second.High.Store(words + Counters + TVector.Count);
            }
        }
    }
}
