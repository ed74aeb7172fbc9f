using NativeRand.Kernels;

namespace NativeRand.Operators;

/// <summary>
/// A dense view or an operator, or the adjoint of either. A view cannot implement an interface without being copied or pinned.
/// </summary>
internal readonly ref struct AnyMatrix<T>
    where T : unmanaged, INumberBase<T>
{
    private const int UnitVectorsAtOnce = 128;

    private readonly ReadOnlyMatrixSpan<T> _dense;
    private readonly ILinearOperator<T>? _operator;

    public AnyMatrix(ReadOnlyMatrixSpan<T> a)
    {
        Scalar.RequireSupported<T>();
        _dense = a;
        (Rows, Columns) = (a.Rows, a.Columns);
    }

    public AnyMatrix(ILinearOperator<T> a)
    {
        ArgumentNullException.ThrowIfNull(a);
        Scalar.RequireSupported<T>();
        _dense = a is DenseOperator<T> dense ? dense.View : default;
        _operator = a is DenseOperator<T> ? null : a;
        (Rows, Columns) = (a.Rows, a.Columns);
        if (Rows < 0 || Columns < 0)
        {
            throw new ArgumentException($"The operator says that it is {Rows}×{Columns}. Sizes cannot be negative.", nameof(a));
        }
    }

    public int Rows { get; private init; }

    public int Columns { get; private init; }

    public long TotalRows => Rows;

    public AnyMatrix<T> Alongside(ReadOnlyMatrixSpan<T> b) => new AnyMatrix<T>(b) with { Rows = Rows };

    public AnyMatrix<T> Adjoint => this with { Rows = Columns, Columns = Rows, IsAdjoint = !IsAdjoint };

    /// <summary>Whether the entries are in memory, rather than behind a user's code.</summary>
    public bool IsStored => _operator is null or SparseMatrix<T>;

    /// <summary>Whether this is the adjoint of what is stored.</summary>
    public bool IsAdjoint { get; private init; }

    public bool IsDense => _operator is null;

    /// <summary>The matrix, if it <see cref="IsDense"/>.</summary>
    public Operand<T> Dense => IsAdjoint ? _dense.Adjoint : _dense;

    /// <summary>What is stored, if that is sparse.</summary>
    public SparseMatrix<T>? Sparse => _operator as SparseMatrix<T>;

    /// <summary>Y ← A·X, for blocks in either layout.</summary>
    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        switch (_operator)
        {
            case null:
                Products.Multiply(Dense, x, y, workspace);
                break;
            case SparseMatrix<T> or CallbackOperator<T>:
                Call((_operator, IsAdjoint, workspace), x, y);
                break;
            default:
                LinearOperator.CallUser((_operator, IsAdjoint, workspace), x, y, workspace, Call);
                break;
        }
    }

    /// <summary>
    /// U ← U + A·X and then Z ← Aᴴ·U, for column-major blocks. Returns the passes that it took: one, where the storage allows.
    /// </summary>
    public int ApplyNormal(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> u, MatrixSpan<T> z, Workspace workspace)
    {
        if (IsDense)
        {
            NormalProduct.Run(Dense, x, u, z, workspace);
            return 1;
        }

        if (Sparse is { } sparse && sparse.IsCsr != IsAdjoint && x.Columns <= SparseLines.MostVectors)
        {
            SparseLines.MultiplyNormal(sparse.Lines(IsAdjoint), x, u, z, workspace);
            return 1;
        }

        using var scratch = workspace.Scope();
        var product = scratch.Matrix<T>(u.Rows, u.Columns);
        Apply(x, product, workspace);
        Matrices.AddScaled<T>(1, product, u);
        Adjoint.Apply(u, z, workspace);
        return 2;
    }

    /// <summary>Writes out the columns from <paramref name="first"/> on, as many as the destination has.</summary>
    public void CopyColumns(int first, MatrixSpan<T> destination, Workspace workspace)
    {
        if (IsDense)
        {
            Matrices.Copy(Dense.ColumnBlock(new(first, destination.Columns)), destination);
            return;
        }

        foreach (var columns in new Interval(0, destination.Columns).Chunks(UnitVectorsAtOnce))
        {
            using var scratch = workspace.Scope();
            var units = scratch.Zeros<T>(Columns, columns.Length);
            Matrices.SetIdentity(units.Slice(first + columns.Start, 0, columns.Length, columns.Length));
            Apply(units, destination.ColumnBlock(columns), workspace);
        }
    }

    /// <summary>Throws if a product is not finite, with the position of the entry to blame if there is one.</summary>
    public void RequireFiniteProduct(ReadOnlyMatrixSpan<T> product, Workspace workspace, string name = "a")
    {
        if (double.IsNaN(Matrices.MaxAbs(product, workspace)))
        {
            throw NonFiniteProduct(product, name);
        }
    }

    public ArgumentException NonFiniteProduct(ReadOnlyMatrixSpan<T> product, string name)
    {
        RequireFinite(name);
        NonFinite.TryFind(product, out var row, out var column);
        return new(
            $"A product with the matrix has {product[row, column]} at row {row}, column {column} (from 0). " +
            (IsStored ? "Its entries add up beyond the range of the type." : "An operator must return finite values."),
            name);
    }

    /// <summary>Throws with the position of a stored entry that is NaN or infinite, if there is one.</summary>
    public void RequireFinite(string name)
    {
        Sparse?.RequireFinite(name);
        if (NonFinite.TryFind(_dense, out var row, out var column))
        {
            throw NonFinite.Error(name, row, column, _dense[row, column]);
        }
    }

    public void RequireShape(int rows, int columns, string name)
    {
        if (Rows != rows || Columns != columns)
        {
            throw new ArgumentException($"{name} is {Rows}×{Columns}, but must be {rows}×{columns}.", name);
        }
    }

    /// <summary>Throws if an output shares memory with the stored entries.</summary>
    public void RequireApart<TOutput>(ReadOnlyMatrixSpan<TOutput> output, string name)
        where TOutput : unmanaged =>
        Require.Apart(output, _operator is SparseMatrix<T> sparse ? sparse.ValuesAsMatrix() : _dense, name, "the matrix");

    private static void Call((ILinearOperator<T> A, bool Adjoint, Workspace Workspace) call, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    {
        if (call.Adjoint)
        {
            call.A.ApplyAdjoint(x, y, call.Workspace);
        }
        else
        {
            call.A.Apply(x, y, call.Workspace);
        }
    }
}
