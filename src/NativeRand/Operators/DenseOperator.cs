using NativeRand.Kernels;

namespace NativeRand.Operators;

/// <summary>The operator behind <see cref="LinearOperator.AsOperator"/>.</summary>
internal sealed class DenseOperator<T>(DenseMatrix<T> matrix) : ILinearOperator<T>
    where T : unmanaged, INumberBase<T>
{
    public ReadOnlyMatrixSpan<T> View => matrix;

    public int Rows => matrix.Rows;

    public int Columns => matrix.Columns;

    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace) => Multiply(View, x, y, workspace);

    public void ApplyAdjoint(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace) => Multiply(View.Adjoint, x, y, workspace);

    private static void Multiply(Operand<T> a, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        LinearOperator.RequireProduct(a.Rows, a.Columns, x, y, workspace);
        Require.Apart<T, T>(y, a.View, otherName: "the matrix");
        Products.Multiply(a, x, y, workspace);
    }
}
