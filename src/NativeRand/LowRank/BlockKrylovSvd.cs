using NativeRand.Factorizations;
using NativeRand.Interop;
using NativeRand.Operators;
using NativeRand.Randomness;

namespace NativeRand.LowRank;

/// <summary>The truncated SVD of a tall or square matrix by block Krylov iteration, run until the singular values settle.</summary>
internal static class BlockKrylovSvd
{
    /// <summary>A look at the values costs a small SVD, so a long run looks only after every further twelfth of its passes.</summary>
    private const int LookFraction = 12;

    /// <summary>Even on a quickly decaying spectrum, one pass seldom shrinks the residuals by more than this.</summary>
    private const double BestGainPerPass = 3;

    public static ConvergenceReport Run<T>(CheckedOperator<T> a, SvdFactors<T> svd, SvdOptions options, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        var report = new ConvergenceReport { ErrorEstimate = double.PositiveInfinity };
        for (var sizes = KrylovSizes.For<T>(a.Rows, a.Columns, svd.Rank, options); sizes.Fits(a.Columns); sizes = sizes.Widened())
        {
            if (options.MaxPasses - a.Passes < sizes.LeastPasses || !Iterate(a, svd, sizes, options, ref report, workspace))
            {
                return report;
            }
        }

        return a.Passes < options.MaxPasses ? DirectSvd.Run(a, svd, workspace) with { Iterations = report.Iterations } : report;
    }

    /// <summary>Writes the best SVD that these sizes give, and returns whether it must be done again with a wider block.</summary>
    private static bool Iterate<T>(
        CheckedOperator<T> a, SvdFactors<T> svd, KrylovSizes sizes, SvdOptions options, ref ConvergenceReport report, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        LapackSvd.RequireFeasible(sizes.Capacity);
        using var scratch = workspace.Scope();
        var bases = new KrylovBases<T>(a.Rows, a.Columns, sizes, new RandomStream((ulong)options.Seed), scratch, workspace);
        var (maxPasses, nextLook, tolerance) = (options.MaxPasses - a.Passes, sizes.LeastPasses + 2, options.ValueTolerance);
        for (var pass = 1; pass <= maxPasses; pass++)
        {
            bases.Advance(a);
            report = report with { Iterations = report.Iterations + (pass % 2), Passes = a.Passes };
            if (pass == nextLook || pass == maxPasses)
            {
                using var look = workspace.Scope();
                var ritz = bases.Look(look, out var values);
                var estimate = values.ErrorEstimate(sizes.Block, a.Columns, pass);
                var mayHideCopies = estimate <= tolerance && values.MayHideCopies(sizes.Block, tolerance);
                report = report with
                {
                    Converged = estimate <= tolerance && !mayHideCopies,
                    ErrorEstimate = mayHideCopies ? double.PositiveInfinity : estimate,
                };
                if (estimate <= tolerance)
                {
                    options.Progress?.Report(report);
                    svd.SetFrom(bases.U.FirstColumns(ritz.U.Rows), ritz, bases.V.FirstColumns(ritz.V.Rows), workspace);
                    return mayHideCopies;
                }

                var needed = (int)Math.Min(Math.Log(estimate / tolerance, BestGainPerPass), pass / 3);
                nextLook = pass + Math.Max(Math.Max(1, needed), pass / LookFraction);
            }

            options.Progress?.Report(report);
        }

        svd.SetFrom(bases.U, bases.Core, bases.V, workspace);
        return false;
    }
}
