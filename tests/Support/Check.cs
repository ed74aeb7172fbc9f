using FsCheck;
using FsCheck.Fluent;

namespace NativeRand.Testing;

/// <summary>Assertions that a NaN fails, and seeded property runs.</summary>
internal static class Check
{
    public static Gen<MatrixLayout> Layouts => Gen.Elements(MatrixLayout.ColumnMajor, MatrixLayout.RowMajor);

    /// <summary>Small sizes, and those on either side of a vector, a tile or a block.</summary>
    public static Gen<int> Sizes => Gen.OneOf(Gen.Choose(0, 20), Gen.Elements(23, 24, 25, 31, 32, 33, 63, 64, 65, 127, 128, 129, 257));

    public static Gen<int> Seeds => Gen.Choose(0, 1_000_000);

    public static double Epsilon<T>() => typeof(T) == typeof(float) ? Math.ScaleB(1, -23) : Math.ScaleB(1, -52);

    public static void ForAll<TCase>(Gen<TCase> cases, Action<TCase> property, int count = 100) =>
        Prop.ForAll(cases.ToArbitrary(), property).Check(
            Config.QuickThrowOnFailure.WithReplay(2026, 1221).WithMaxTest(count).WithQuietOnSuccess(true));

    public static void AtMost(double value, double bound) => Assert.True(value <= bound, $"{value:G4} is not at most {bound:G4}.");

    public static void Close(Naive expected, Naive actual, double tolerance) => AtMost((expected - actual).MaxAbs, tolerance);

    public static void Close(double[] expected, double[] actual, double relative, double absolute = 0)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (var i = 0; i < expected.Length; i++)
        {
            Assert.True(
                Math.Abs(expected[i] - actual[i]) <= (relative * Math.Abs(expected[i])) + absolute,
                $"Value {i} is {actual[i]}, not {expected[i]}.");
        }
    }

    public static void Orthonormal<T>(DenseMatrix<T> q, double units = 200)
        where T : unmanaged, INumberBase<T> => Close(Naive.Identity(q.Columns), Naive.Of(q).Gram(), units * Epsilon<T>());

    public static TException Throws<TException>(string cause, Action action)
        where TException : Exception
    {
        var exception = Assert.ThrowsAny<TException>(action);
        Assert.Contains(cause, exception.Message, StringComparison.Ordinal);
        return exception;
    }
}
