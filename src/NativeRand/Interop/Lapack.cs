using static NativeRand.Interop.LapackCall;

namespace NativeRand.Interop;

/// <summary>LAPACK's Cholesky and Householder routines, on the calling thread, for column-major views.</summary>
internal static unsafe class Lapack
{
    /// <summary>Overwrites the upper triangle of A with R, where A = RᴴR. False if A is not positive definite.</summary>
    public static bool TryCholesky<T>(MatrixSpan<T> a)
        where T : unmanaged
    {
        Require.Shape<T>(a, a.Rows, a.Rows);
        using var admission = OpenBlas.Library.Enter<T>(out var routines);
        var potrf = (delegate* unmanaged<int, byte, int, void*, int, int>)routines.Potrf;
        fixed (T* pa = &a.Origin)
        {
            return Check(potrf(ColumnMajor, (byte)'U', a.Rows, pa, Stride(a)), "potrf") == 0;
        }
    }

    /// <summary>Overwrites an upper triangle with its inverse. False if the diagonal holds a zero.</summary>
    public static bool TryInvertUpper<T>(MatrixSpan<T> r)
        where T : unmanaged
    {
        Require.Shape<T>(r, r.Rows, r.Rows);
        using var admission = OpenBlas.Library.Enter<T>(out var routines);
        var trtri = (delegate* unmanaged<int, byte, byte, int, void*, int, int>)routines.Trtri;
        fixed (T* pr = &r.Origin)
        {
            return Check(trtri(ColumnMajor, (byte)'U', (byte)'N', r.Rows, pr, Stride(r)), "trtri") == 0;
        }
    }

    /// <summary>Householder QR in place: R on and above the diagonal, the reflectors below it.</summary>
    public static void Qr<T>(MatrixSpan<T> a, Span<T> tau, Workspace workspace)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(tau.Length, Math.Min(a.Rows, a.Columns));
        using var scratch = workspace.Scope();
        using var admission = OpenBlas.Library.Enter<T>(out var routines);
        var geqrf = (delegate* unmanaged<int, int, int, void*, int, void*, void*, int, int>)routines.Geqrf;
        fixed (T* pa = &a.Origin, pt = tau)
        {
            T answer = default;
            Check(geqrf(ColumnMajor, a.Rows, a.Columns, pa, Stride(a), pt, &answer, Query), "geqrf");
            var length = WorkLength(answer, a.Columns, "geqrf");
            Check(geqrf(ColumnMajor, a.Rows, a.Columns, pa, Stride(a), pt, scratch.Pointer<T>(length), length), "geqrf");
        }
    }

    /// <summary>Overwrites reflectors with the leading columns of their product Q.</summary>
    public static void FormQ<T>(MatrixSpan<T> a, ReadOnlySpan<T> tau, Workspace workspace)
        where T : unmanaged
    {
        using var scratch = workspace.Scope();
        using var admission = OpenBlas.Library.Enter<T>(out var routines);
        var ungqr = (delegate* unmanaged<int, int, int, int, void*, int, void*, void*, int, int>)routines.Ungqr;
        fixed (T* pa = &a.Origin, pt = tau)
        {
            T answer = default;
            Check(ungqr(ColumnMajor, a.Rows, a.Columns, tau.Length, pa, Stride(a), pt, &answer, Query), "ungqr");
            var length = WorkLength(answer, a.Columns, "ungqr");
            Check(ungqr(ColumnMajor, a.Rows, a.Columns, tau.Length, pa, Stride(a), pt, scratch.Pointer<T>(length), length), "ungqr");
        }
    }
}
