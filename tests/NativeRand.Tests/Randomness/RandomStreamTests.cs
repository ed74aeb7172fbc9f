using FsCheck.Fluent;
using NativeRand.Kernels;
using NativeRand.Randomness;

namespace NativeRand.Tests.Randomness;

[Trait("Category", "Kernel")]
public class RandomStreamTests
{
    /// <summary>The known answers published with Random123.</summary>
    [Theory]
    [InlineData(new uint[] { 0, 0, 0, 0 }, 0UL, new uint[] { 0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8 })]
    [InlineData(new uint[] { ~0u, ~0u, ~0u, ~0u }, ~0UL, new uint[] { 0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd })]
    [InlineData(new uint[] { 0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344 }, 0x299f31d0_a4093822,
        new uint[] { 0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1 })]
    public unsafe void PhiloxGivesThePublishedAnswers(uint[] counter, ulong key, uint[] expected)
    {
        var (index, words) = (counter[0] | ((ulong)counter[1] << 32), new ulong[RandomBits.GroupWords]);
        fixed (ulong* destination = words)
        {
            var kernel = new RandomBits(new(key, counter[3]), (int)counter[2], (long)(index / 16), 1, destination);
            Simd.Run<double, RandomBits>(ref kernel);
        }

        var (low, high) = (words[index % 16], words[16 + (index % 16)]);
        Assert.Equal(expected, (uint[])[(uint)low, (uint)(low >> 32), (uint)high, (uint)(high >> 32)]);
    }

    [Fact]
    public void NormalNumbersAreBoxMullerOfTheWordsAtFullPrecision()
    {
        var (stream, words, normals) = (new RandomStream(42), new ulong[1 << 16], new double[1 << 16]);
        stream.Words(3, 0, words);
        stream.Gaussian<double>(3, 0, normals);
        Check.Close([.. words.Select((_, i) => Reference(words[i & ~16], words[i | 16], sine: (i & 16) != 0))], normals, 0, 4e-15);
    }

    [Fact]
    public unsafe void TheExtremeWordsGiveFiniteAccurateNumbers()
    {
        ulong[] extremes = [0, ulong.MaxValue, 1 << 12, 1UL << 63];
        ulong[] words = [.. Enumerable.Range(0, 32).Select(i => extremes[i < 16 ? i % 4 : (i - 16) / 4])];
        double[] expected = [.. words.Select((_, i) => Reference(words[i & ~16], words[i | 16], sine: i >= 16))];
        fixed (ulong* group = words)
        {
            var kernel = new BoxMuller(group, 1, 1);
            Simd.Run<double, BoxMuller>(ref kernel);
        }

        Check.Close(expected, [.. words.Select(BitConverter.UInt64BitsToDouble)], 0, 1e-14);
    }

    /// <summary>Each bound is five standard errors, so a right generator would fail for about one seed in 300,000.</summary>
    [Fact]
    public void MomentsAndIndependenceAreThoseOfANormalDistribution()
    {
        var (x, y, z) = (new double[1 << 20], new double[1 << 20], new Complex[1 << 20]);
        new RandomStream(1).Gaussian<double>(0, 0, x);
        new RandomStream(1).Fork(0).Gaussian<double>(0, 0, y);
        new RandomStream(1).Gaussian<Complex>(1, 0, z);
        var error = 5 / Math.Sqrt(x.Length);
        Check.AtMost(Math.Abs(x.Average()), error);
        Check.AtMost(Math.Abs(x.Average(v => v * v) - 1), error * Math.Sqrt(2));
        Check.AtMost(Math.Abs(x.Average(v => v * v * v * v) - 3), error * Math.Sqrt(96));
        Check.AtMost(Math.Abs(x.Zip(y, (p, q) => p * q).Average()), error);
        Check.AtMost(Math.Abs(x.Zip(x[16..], (p, q) => p * q).Average()), error);
        Check.AtMost(Math.Abs(z.Average(v => v.Magnitude * v.Magnitude) - 1), error);
    }

    [Fact]
    public void AnyBlockCanBeDrawnAloneInAnyLayoutTypeAndThreadCount() => Check.ForAll(Check.Sizes.Four().Zip(Check.Layouts), input =>
    {
        var ((row, column, rows, columns), layout) = input;
        using var memory = new GuardedMemory();
        var (stream, whole) = (new RandomStream(7), new DenseMatrix<double>(row + rows, column + columns));
        Harness.WithThreads(1 + (row % 4), () => stream.Gaussian(whole.Span));
        var block = memory.Copy<float>(new(rows, columns), layout, gap: 1);
        stream.Fill(block, size: 1, signs: false, row, column);
        Check.Close(Naive.Of(Naive.Of(whole).Block(row, column, rows, columns).To<float>()), Naive.Of(block), 0);
    }, count: 50);

    [Fact]
    public void TheRequestedInstructionSetIsInForce()
    {
        static bool IsOff(string name) => Environment.GetEnvironmentVariable($"DOTNET_Enable{name}") == "0";
        Assert.InRange(Simd.VectorBits, 0, IsOff("HWIntrinsic") ? 0 : IsOff("AVX2") ? 128 : IsOff("AVX512") ? 256 : 512);
    }

    private static double Reference(ulong first, ulong second, bool sine)
    {
        var radius = Math.Sqrt(-2 * Math.Log(1 - Math.ScaleB(first >> 12, -52)));
        var turn = Math.ScaleB(second >> 12, -52) - 0.5 + (second & 1);
        return radius * (sine ? double.SinPi(turn) : double.CosPi(turn));
    }
}
