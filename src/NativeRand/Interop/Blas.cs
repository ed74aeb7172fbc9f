namespace NativeRand.Interop;

/// <summary>BLAS-3 on the calling thread, for views in any layout. Shapes are checked, so OpenBLAS never sees a bad argument.</summary>
internal static unsafe class Blas
{
    private const int ColumnMajor = 102;
    private const int AsIs = 111, Transposed = 112, ConjugateTransposed = 113, Conjugated = 114; // The last is OpenBLAS's own.
    private const int Upper = 121, Lower = 122;
    private const int NonUnit = 131, Unit = 132;
    private const int Left = 141, Right = 142;

    /// <summary>C ← αAB + βC. With β = 0, C is not read.</summary>
    public static void Gemm<T>(double alpha, Operand<T> a, Operand<T> b, double beta, MatrixSpan<T> c)
        where T : unmanaged => Gemm(OpenBlas.Library, alpha, a, b, beta, c);

    public static void Gemm<T>(BlasLibrary library, double alpha, Operand<T> a, Operand<T> b, double beta, MatrixSpan<T> c)
        where T : unmanaged
    {
        if (!c.IsColumnMajor)
        {
            Gemm(library, alpha, b.Transpose(), a.Transpose(), beta, c.Transpose());
            return;
        }

        var (m, n, k) = (c.Rows, c.Columns, a.Columns);
        Require.Shape(a.View, m, k, nameof(a));
        Require.Shape(b.View, k, n, nameof(b));
        var (lda, ldb, ldc) = (a.View.LeadingDimension, b.View.LeadingDimension, c.LeadingDimension);
        using var admission = library.Enter<T>(out var routines);
        fixed (T* pa = &a.View.Origin, pb = &b.View.Origin, pc = &c.Origin)
        {
            if (typeof(T) == typeof(float))
            {
                ((delegate* unmanaged<int, int, int, int, int, int, float, void*, int, void*, int, float, void*, int, void>)routines.Gemm)(
                    ColumnMajor, Form(a), Form(b), m, n, k, (float)alpha, pa, lda, pb, ldb, (float)beta, pc, ldc);
            }
            else if (typeof(T) == typeof(double))
            {
                ((delegate* unmanaged<int, int, int, int, int, int, double, void*, int, void*, int, double, void*, int,
                    void>)routines.Gemm)(
                    ColumnMajor, Form(a), Form(b), m, n, k, alpha, pa, lda, pb, ldb, beta, pc, ldc);
            }
            else
            {
                Complex complexAlpha = alpha, complexBeta = beta;
                ((delegate* unmanaged<int, int, int, int, int, int, void*, void*, int, void*, int, void*, void*, int, void>)routines.Gemm)(
                    ColumnMajor, Form(a), Form(b), m, n, k, &complexAlpha, pa, lda, pb, ldb, &complexBeta, pc, ldc);
            }
        }
    }

    /// <summary>The upper triangle of C ← AᴴA + βC. The rest of C is left alone.</summary>
    public static void Gram<T>(ReadOnlyMatrixSpan<T> a, double beta, MatrixSpan<T> c)
        where T : unmanaged
    {
        Require.Shape<T>(c, a.Columns, a.Columns);
        if (c.Layout != a.Layout)
        {
            throw new ArgumentException("A Gram matrix must have the layout of its factor.", nameof(c));
        }

        // Row-major, the stored matrices are Aᵀ and Cᵀ = Aᵀ·(Aᵀ)ᴴ.
        var (half, form) = a.IsColumnMajor ? (Upper, Scalar.IsComplex<T>() ? ConjugateTransposed : Transposed) : (Lower, AsIs);
        using var admission = OpenBlas.Library.Enter<T>(out var routines);
        fixed (T* pa = &a.Origin, pc = &c.Origin)
        {
            if (typeof(T) == typeof(float))
            {
                ((delegate* unmanaged<int, int, int, int, int, float, void*, int, float, void*, int, void>)routines.Herk)(
                    ColumnMajor, half, form, a.Columns, a.Rows, 1, pa, a.LeadingDimension, (float)beta, pc, c.LeadingDimension);
            }
            else
            {
                ((delegate* unmanaged<int, int, int, int, int, double, void*, int, double, void*, int, void>)routines.Herk)(
                    ColumnMajor, half, form, a.Columns, a.Rows, 1, pa, a.LeadingDimension, beta, pc, c.LeadingDimension);
            }
        }
    }

    /// <summary>B ← R·B.</summary>
    public static void MultiplyLeft<T>(Triangle<T> r, MatrixSpan<T> b)
        where T : unmanaged => Triangular(solve: false, r, b);

    /// <summary>B ← B·R⁻¹.</summary>
    public static void SolveRight<T>(MatrixSpan<T> b, Triangle<T> r)
        where T : unmanaged => Triangular(solve: true, r.Transpose(), b.Transpose());

    /// <summary>B ← R·B or R⁻¹·B. A row-major B is stored as Bᵀ, which Rᵀ meets from the right.</summary>
    private static void Triangular<T>(bool solve, Triangle<T> r, MatrixSpan<T> b)
        where T : unmanaged
    {
        Require.Shape(r.Matrix.View, b.Rows, b.Rows, nameof(r));
        var side = b.IsColumnMajor ? Left : Right;
        var factor = b.IsColumnMajor ? r : r.Transpose();
        var half = factor.IsUpper == factor.Matrix.View.IsColumnMajor ? Upper : Lower;
        var (form, diagonal) = (Form(factor.Matrix), r.HasUnitDiagonal ? Unit : NonUnit);
        var (m, n, ldr, ldb) = (b.LineLength, b.Lines, r.Matrix.View.LeadingDimension, b.LeadingDimension);
        using var admission = OpenBlas.Library.Enter<T>(out var routines);
        var routine = solve ? routines.Trsm : routines.Trmm;
        fixed (T* pr = &r.Matrix.View.Origin, pb = &b.Origin)
        {
            if (typeof(T) == typeof(float))
            {
                ((delegate* unmanaged<int, int, int, int, int, int, int, float, void*, int, void*, int, void>)routine)(
                    ColumnMajor, side, half, form, diagonal, m, n, 1, pr, ldr, pb, ldb);
            }
            else if (typeof(T) == typeof(double))
            {
                ((delegate* unmanaged<int, int, int, int, int, int, int, double, void*, int, void*, int, void>)routine)(
                    ColumnMajor, side, half, form, diagonal, m, n, 1, pr, ldr, pb, ldb);
            }
            else
            {
                var one = Complex.One;
                ((delegate* unmanaged<int, int, int, int, int, int, int, void*, void*, int, void*, int, void>)routine)(
                    ColumnMajor, side, half, form, diagonal, m, n, &one, pr, ldr, pb, ldb);
            }
        }
    }

    private static int Form<T>(Operand<T> a)
        where T : unmanaged =>
        a.View.IsColumnMajor ? (a.IsConjugated ? Conjugated : AsIs) : (a.IsConjugated ? ConjugateTransposed : Transposed);
}
