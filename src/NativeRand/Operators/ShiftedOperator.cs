using NativeRand.Kernels;

namespace NativeRand.Operators;

/// <summary>The operator behind <see cref="LinearOperator.Shifted"/>.</summary>
internal sealed class ShiftedOperator<T>(ILinearOperator<T> a, double shift) : ILinearOperator<T>
    where T : unmanaged, INumberBase<T>
{
    public int Rows => a.Rows;

    public int Columns => a.Columns;

    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace) => Multiply(new(a), x, y, workspace);

    public void ApplyAdjoint(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace) =>
        Multiply(new AnyMatrix<T>(a).Adjoint, x, y, workspace);

    private void Multiply(AnyMatrix<T> matrix, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        LinearOperator.RequireProduct(Rows, Columns, x, y, workspace);
        using var scratch = workspace.Scope();
        matrix.Apply(x, y, workspace);
        Matrices.AddScaled(shift, x.Layout == y.Layout ? x : scratch.Copy(x, y.Layout), y);
    }
}
