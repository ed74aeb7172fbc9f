using NativeRand.Kernels;

namespace NativeRand.Operators;

/// <summary>
/// A dense view or an operator, or the adjoint of either. A view cannot implement an interface without being copied or pinned.
/// </summary>
internal readonly ref struct AnyMatrix<T>
    where T : unmanaged, INumberBase<T>
{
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

    /// <summary>Throws with the position of a stored entry that is NaN or infinite, if there is one.</summary>
    public void RequireFinite(string name)
    {
        Sparse?.RequireFinite(name);
        if (NonFinite.TryFind(_dense, out var row, out var column))
        {
            throw NonFinite.Error(name, row, column, _dense[row, column]);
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
