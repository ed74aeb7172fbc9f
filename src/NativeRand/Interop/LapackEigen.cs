namespace NativeRand.Interop;

/// <summary>LAPACK's Hermitian eigensolver, by divide and conquer, on the calling thread.</summary>
internal static unsafe class LapackEigen
{
    /// <summary>Overwrites A, given by its finite upper triangle, with its eigenvectors. The values ascend.</summary>
    public static void Factor<T>(MatrixSpan<T> a, Span<double> values, Workspace workspace)
        where T : unmanaged
    {
        const byte Vectors = (byte)'V', Upper = (byte)'U';
        var n = values.Length;
        Require.Shape<T>(a, n, n);
        RequireFeasible(n);
        using var scratch = workspace.Scope();
        var copy = LapackCall.Padded<T>(n, n, scratch);
        a.CopyTo(copy);
        var (length, integers, stride) = ((int)Work(n), 3 + (5 * n), LapackCall.Stride(copy));
        var work = scratch.Pointer<T>((long)length + n);
        var realWork = scratch.Pointer<double>(Scalar.IsComplex<T>() ? length : 0);
        var integerWork = scratch.Pointer<int>(integers);
        var found = scratch.Pointer<double>(n);
        using var admission = OpenBlas.Library.Enter<T>(out var routines);
        fixed (T* pa = &copy.Origin)
        {
            var info = Scalar.IsComplex<T>()
                ? ((delegate* unmanaged<int, byte, byte, int, void*, int, void*, void*, int, void*, int, int*, int, int>)routines.Heevd)(
                    LapackCall.ColumnMajor, Vectors, Upper, n, pa, stride, found, work, length, realWork, length, integerWork, integers)
                : ((delegate* unmanaged<int, byte, byte, int, void*, int, void*, void*, int, int*, int, int>)routines.Heevd)(
                    LapackCall.ColumnMajor, Vectors, Upper, n, pa, stride, found, work, length, integerWork, integers);
            if (LapackCall.Check(info, "heevd") != 0)
            {
                throw new ArithmeticException($"heevd did not converge on a matrix of order {n}.");
            }
        }

        copy.CopyTo(a);
        for (var i = 0; i < n; i++)
        {
            values[i] = typeof(T) == typeof(float) ? ((float*)found)[i] : found[i];
        }
    }

    /// <summary>Throws if LAPACK's integers cannot count the work for this order.</summary>
    public static void RequireFeasible(int order) => LapackCall.RequireAddressable(Work(order), "heevd");

    /// <summary>The largest documented minimum, real or complex, and room for the blocked routines.</summary>
    private static long Work(int order) => (long)Math.Min((2.0 * order * order) + (70.0 * order) + 4200, long.MaxValue / 2);
}
