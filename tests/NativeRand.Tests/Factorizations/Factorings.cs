using FsCheck.Fluent;
using NativeRand.Factorizations;

namespace NativeRand.Tests.Factorizations;

/// <summary>Inputs for the full factorizations, and the checks that they share.</summary>
internal static class Factorings
{
    public static TheoryData<PivotedQrMethod> Methods => [PivotedQrMethod.Hqrrp, PivotedQrMethod.Cqrrpt, PivotedQrMethod.Lapack];

    /// <summary>Tall, wide and empty shapes, of full and of deficient rank.</summary>
    public static FsCheck.Gen<(int Rows, int Columns, int Rank, int Seed)> Shapes =>
        from rows in Gen.OneOf(Check.Sizes, Gen.Choose(30, 160))
        from columns in Gen.OneOf(Check.Sizes.Where(n => n < 200), Gen.Choose(30, 100))
        from rank in Gen.OneOf(Gen.Constant(Math.Min(rows, columns)), Gen.Choose(0, Math.Min(rows, columns)))
        from seed in Check.Seeds
        select (rows, columns, rank, seed);

    /// <summary>Singular values from 1 down to 0.1, and then zeros.</summary>
    public static Naive OfRank<T>(int rows, int columns, int rank, int seed = 1) =>
        Naive.WithSpectrum<T>(rows, columns, [.. Enumerable.Range(0, rank).Select(j => 1 - (0.9 * j / rank))], seed);

    public static Naive Decaying<T>(int rows, int columns) =>
        Naive.WithSpectrum<T>(rows, columns, [.. Enumerable.Range(0, Math.Min(rows, columns)).Select(j => Math.Pow(0.85, j))]);

    public static Naive Permuted(Naive a, int[] pivots)
    {
        Assert.Equal(Enumerable.Range(0, a.Columns), pivots.Order());
        return Naive.Of(a.Rows, a.Columns, (i, j) => a[i, pivots[j]]);
    }

    public static Naive Upper(Naive a) => Naive.Of(a.Rows, a.Columns, (i, j) => i <= j ? a[i, j] : 0);

    public static void AssertRebuilds<T>(Naive a, Naive product) => Check.AtMost((a - product).Norm, 50 * Check.Epsilon<T>() * a.Norm);

    /// <summary>The Frobenius norm of the lower right corner from each place on the diagonal: the error of truncating there.</summary>
    public static double[] TruncationErrors(Naive r)
    {
        var errors = new double[Math.Min(r.Rows, r.Columns) + 1];
        for (var k = errors.Length - 2; k >= 0; k--)
        {
            errors[k] = double.Hypot(errors[k + 1], r.Block(k, k, 1, r.Columns - k).Norm);
        }

        return errors;
    }
}
