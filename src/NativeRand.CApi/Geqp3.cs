using NativeRand.Factorizations;
using NativeRand.Kernels;
using NativeRand.Operators;

namespace NativeRand.CApi;

/// <summary><see cref="PivotedQr"/> behind the calling convention of LAPACK's geqp3.</summary>
internal static unsafe class Geqp3
{
    /// <summary>Sets <paramref name="info"/> on success and for a bad argument. Any other failure leaves it as it was.</summary>
    public static void Run<T>(int* m, int* n, T* a, int* lda, int* jpvt, T* tau, T* work, int* lwork, int* info, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        Demand(m is not null && *m >= 0, 1, "M must be at least 0");
        Demand(n is not null && *n >= 0, 2, "N must be at least 0");
        Demand(lda is not null && *lda >= Math.Max(1, *m), 4, "LDA must be at least M, and at least 1");
        var steps = Math.Min(*m, *n);

        // The workspace is not used, but LAPACK's least size is asked for, so that a program runs with either routine.
        var least = steps == 0 ? 1 : ((Scalar.IsComplex<T>() ? 1L : 3L) * *n) + 1;
        Demand(work is not null, 7, "WORK is NULL");
        Demand(lwork is not null && (*lwork == -1 || *lwork >= least), 8, $"LWORK must be at least {least}, or −1 for a query");
        if (*lwork != -1)
        {
            Demand(a is not null || steps == 0, 3, "A is NULL");
            Demand(jpvt is not null || *n == 0, 5, "JPVT is NULL");
            Demand(tau is not null || steps == 0, 6, "TAU is NULL");
            var matrix = MatrixSpan.ColumnMajor(a, *m, *n, *lda);
            try
            {
                Factor(matrix, new(jpvt, *n), new(tau, steps), workspace);
            }
            catch (ArgumentException)
            {
                *info = -3;
                throw;
            }
        }

        // A float must not round the size down.
        *work = Scalar.From<T>(typeof(T) == typeof(float) && (long)(float)least < least ? MathF.BitIncrement(least) : (double)least);
        *info = 0;

        void Demand(bool holds, int position, string rule)
        {
            if (!holds)
            {
                *info = -position;
                throw new ArgumentException($"Argument {position} of geqp3: {rule}.");
            }
        }
    }

    /// <summary>Columns whose pivot is not zero on entry go first, in their order, and take no part in the pivoting.</summary>
    private static void Factor<T>(MatrixSpan<T> a, Span<int> pivots, Span<T> tau, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = workspace.Scope();
        var order = scratch.Span<int>(a.Columns);
        var swaps = scratch.Span<int>(a.Columns);
        var held = 0;
        for (var j = 0; j < a.Columns; j++)
        {
            if (pivots[j] != 0)
            {
                swaps[held++] = j;
            }
        }

        Swaps.SetIdentity(order);
        if (held > 0)
        {
            DenseInput.RequireFiniteNorm<T>(a, nameof(a), workspace);
            Swaps.ApplyToColumns(swaps[..held], a);
            Swaps.Apply(swaps[..held], order);
        }

        held = Math.Min(held, tau.Length);
        if (held > 0)
        {
            HouseholderQr.Factor(a.FirstColumns(held), tau[..held], workspace);
            HouseholderQr.ApplyQ<T>(a.FirstColumns(held), tau[..held], a.From(0, held), adjoint: true, workspace);
        }

        var free = pivots[held..];
        PivotedQr.Factor(a.From(held, held), free, tau[held..], workspace);
        var above = a.FirstRows(held).From(0, held);
        Swaps.GatherRows<T>(scratch.Copy<T>(above).Transpose(), free, above.Transpose());
        for (var j = 0; j < a.Columns; j++)
        {
            pivots[j] = 1 + order[j < held ? j : held + pivots[j]];
        }
    }
}
