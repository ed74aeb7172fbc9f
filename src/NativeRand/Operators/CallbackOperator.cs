namespace NativeRand.Operators;

/// <summary>The operator behind <see cref="LinearOperator.Create"/>.</summary>
internal sealed class CallbackOperator<T>(int rows, int columns, BlockProduct<T> apply, BlockProduct<T> applyAdjoint) : ILinearOperator<T>
    where T : unmanaged, INumberBase<T>
{
    public int Rows => rows;

    public int Columns => columns;

    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace) => Call(apply, rows, columns, x, y, workspace);

    public void ApplyAdjoint(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace) =>
        Call(applyAdjoint, columns, rows, x, y, workspace);

    private static void Call(BlockProduct<T> product, int rows, int columns, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
    {
        LinearOperator.RequireProduct(rows, columns, x, y, workspace);
        LinearOperator.CallUser(product, x, y, workspace, static (product, x, y) => product(x, y));
    }
}
