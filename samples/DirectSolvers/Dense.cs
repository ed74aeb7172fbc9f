using MathNet.Numerics.LinearAlgebra;
using NativeRand;
using NativeRand.Operators;

namespace DirectSolvers;

/// <summary>The dense matrices that the samples are checked against, in Math.NET.</summary>
internal static class Dense
{
    public static Matrix<T> Of<T>(int size, BlockEntries<T> entries)
        where T : unmanaged, IEquatable<T>, IFormattable
    {
        int[] all = [.. Enumerable.Range(0, size)];
        var a = new DenseMatrix<T>(size, size);
        entries(all, all, a);
        return Matrix<T>.Build.Dense(size, size, a.Data);
    }

    /// <summary>The largest difference, relative to the largest expected value.</summary>
    public static double Distance(IReadOnlyCollection<double> expected, IEnumerable<double> actual) =>
        expected.Zip(actual, (x, y) => Math.Abs(x - y)).Aggregate(Math.Max) / expected.Max(Math.Abs);
}
