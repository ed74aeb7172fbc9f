using NativeRand.Kernels;

namespace NativeRand.Operators;

/// <summary>Makes operators from callbacks and from dense matrices.</summary>
public static class LinearOperator
{
    /// <summary>A matrix given by two callbacks.</summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="apply">Computes A·X.</param>
    /// <param name="applyAdjoint">Computes Aᴴ·X, with the conjugate transpose.</param>
    public static ILinearOperator<T> Create<T>(int rows, int columns, BlockProduct<T> apply, BlockProduct<T> applyAdjoint)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        ArgumentNullException.ThrowIfNull(apply);
        ArgumentNullException.ThrowIfNull(applyAdjoint);
        Scalar.RequireSupported<T>();
        return new CallbackOperator<T>(rows, columns, apply, applyAdjoint);
    }

    /// <summary>A dense matrix as an operator, without a copy: for its products, or to build another operator from.</summary>
    public static ILinearOperator<T> AsOperator<T>(this DenseMatrix<T> matrix)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(matrix);
        Scalar.RequireSupported<T>();
        return new DenseOperator<T>(matrix);
    }

    /// <summary>The product of some dense factors, which is never formed. They are not copied.</summary>
    /// <param name="factors">One or more matrices, from left to right.</param>
    public static ILinearOperator<T> Product<T>(params ReadOnlySpan<DenseMatrix<T>> factors)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfZero(factors.Length, nameof(factors));
        Scalar.RequireSupported<T>();
        for (var i = 0; i < factors.Length; i++)
        {
            ArgumentNullException.ThrowIfNull(factors[i], nameof(factors));
            if (i > 0 && factors[i].Rows != factors[i - 1].Columns)
            {
                throw new ArgumentException(
                    $"Factor {i} has {factors[i].Rows} rows, but the one before it has {factors[i - 1].Columns} columns.", nameof(factors));
            }
        }

        return new FactorProduct<T>(factors.ToArray());
    }

    /// <summary>A + shift·I for a square A, which is not copied.</summary>
    /// <typeparam name="T">The element type.</typeparam>
    /// <param name="a">The matrix.</param>
    /// <param name="shift">Any finite number.</param>
    public static ILinearOperator<T> Shifted<T>(this ILinearOperator<T> a, double shift)
        where T : unmanaged, INumberBase<T>
    {
        var matrix = new AnyMatrix<T>(a);
        matrix.RequireShape(matrix.Rows, matrix.Rows, nameof(a));
        Require.Weight<T>(Math.Abs(shift), nameof(shift));
        return new ShiftedOperator<T>(a, shift);
    }

    /// <summary>Checks the arguments of a product with a matrix of the given shape.</summary>
    internal static void RequireProduct<T>(int rows, int columns, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(workspace);
        Require.Shape(x, columns, x.Columns);
        Require.Shape<T>(y, rows, x.Columns);
        Require.Apart<T, T>(y, x);
    }

    /// <summary>Gives a user's code what <see cref="ILinearOperator{T}"/> promises it: column-major blocks, and a zero Y.</summary>
    internal static void CallUser<T, TState>(
        TState state, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Workspace workspace,
        Action<TState, ReadOnlyMatrixSpan<T>, MatrixSpan<T>> product)
        where T : unmanaged
    {
        using var scratch = workspace.Scope();
        var input = x;
        if (!x.IsColumnMajor)
        {
            var copy = scratch.Matrix<T>(x.Rows, x.Columns);
            Matrices.Copy(x, copy);
            input = copy;
        }

        var output = y.IsColumnMajor ? y : scratch.Matrix<T>(y.Rows, y.Columns);
        Matrices.Scale(0, output);
        product(state, input, output);
        if (!y.IsColumnMajor)
        {
            Matrices.Copy(output, y);
        }
    }
}
