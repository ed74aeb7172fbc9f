using NativeRand.Factorizations;
using NativeRand.Interop;
using NativeRand.Kernels;
using NativeRand.Operators;

namespace NativeRand.LowRank;

/// <summary>The exact SVD of a tall matrix with so few columns that a Krylov basis would be no smaller than the matrix.</summary>
internal static class DirectSvd
{
    /// <summary>From this many rows per column, reducing to a triangle over the team beats LAPACK's own reduction.</summary>
    private const int TallRatio = 2;

    public static ConvergenceReport Run<T>(CheckedOperator<T> a, SvdFactors<T> svd, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        LapackSvd.RequireFeasible(a.Columns);
        using var scratch = workspace.Scope();
        var square = scratch.Matrix<T>(a.Columns, a.Columns);
        var entries = scratch.Matrix<T>(a.Rows, a.Columns);
        Matrices.SetIdentity(square);
        a.Apply(square, entries);

        if (a.Rows / TallRatio >= a.Columns)
        {
            Orthonormalization.Factor(entries, square, workspace);
            svd.SetFrom(entries, square, right: default, workspace);
        }
        else
        {
            svd.SetFrom(left: default, entries, right: default, workspace);
        }

        return new() { Converged = true, Passes = a.Passes };
    }
}
