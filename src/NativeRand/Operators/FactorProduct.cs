using NativeRand.Kernels;

namespace NativeRand.Operators;

/// <summary>The operator behind <see cref="LinearOperator.Product"/>.</summary>
internal sealed class FactorProduct<T>(DenseMatrix<T>[] factors) : ILinearOperator<T>
    where T : unmanaged, INumberBase<T>
{
    public int Rows => factors[0].Rows;

    public int Columns => factors[^1].Columns;

    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        LinearOperator.RequireProduct(Rows, Columns, x, y, workspace);
        using var scratch = workspace.Scope();
        scoped var block = x;
        for (var i = factors.Length - 1; i >= 0; i--)
        {
            var product = i == 0 ? y : scratch.Matrix<T>(factors[i].Rows, x.Columns);
            Products.Multiply<T>(factors[i].Span, block, product, workspace);
            block = product;
        }
    }

    public void ApplyAdjoint(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        LinearOperator.RequireProduct(Columns, Rows, x, y, workspace);
        using var scratch = workspace.Scope();
        scoped var block = x;
        for (var i = 0; i < factors.Length; i++)
        {
            var product = i == factors.Length - 1 ? y : scratch.Matrix<T>(factors[i].Columns, x.Columns);
            Products.Multiply(factors[i].Span.Adjoint, block, product, workspace);
            block = product;
        }
    }
}
