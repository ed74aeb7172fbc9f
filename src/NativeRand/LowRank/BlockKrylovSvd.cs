using NativeRand.Interop;
using NativeRand.Operators;
using NativeRand.Randomness;

namespace NativeRand.LowRank;

/// <summary>The truncated SVD of a tall or square matrix by block Krylov iteration, run until the singular values settle.</summary>
internal static class BlockKrylovSvd
{
    /// <summary>The error of Krylov iteration falls at least as 1/passes², whatever the spectrum.</summary>
    private const double LeastExponent = 1;

    /// <summary>The values are looked at after every further eighth of the passes: on flat spectra, closer looks show only noise.</summary>
    private const int LookFraction = 8;

    /// <summary>Values whose spread is below this share of their distance to the last wanted one are, to the iteration, one value.</summary>
    private const double ClusterSpread = 0.05;

    public static ConvergenceReport Run<T>(ref CheckedOperator<T> a, SvdFactors<T> svd, SvdOptions options, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        ConvergenceReport report = default;
        for (var sizes = KrylovSizes.For<T>(svd.Rank, options); sizes.Fits(a.Columns); sizes = sizes.Widened())
        {
            var passesLeft = options.MaxPasses - a.Passes;
            if (passesLeft / 2 < Interval.Units(svd.Rank, sizes.Block))
            {
                return report;
            }

            report = Iterate(ref a, svd, sizes, passesLeft, report.Iterations, options, workspace, out var mayHideCopies);
            if (!mayHideCopies)
            {
                return report;
            }
        }

        return a.Passes < options.MaxPasses ? DirectSvd.Run(ref a, svd, workspace) with { Iterations = report.Iterations } : report;
    }

    private static ConvergenceReport Iterate<T>(
        ref CheckedOperator<T> a, SvdFactors<T> svd, KrylovSizes sizes, int maxPasses, int earlierIterations, SvdOptions options, Workspace workspace, out bool mayHideCopies)
        where T : unmanaged, INumberBase<T>
    {
        LapackSvd.RequireFeasible(sizes.Capacity);
        using var scratch = workspace.Scope();
        var bases = new KrylovBases<T>(a.Rows, a.Columns, sizes, new RandomStream((ulong)options.Seed), scratch, workspace);
        var settling = new SettlingValues<T>(scratch.Span<double>(svd.Rank), LeastExponent);
        var nextLook = 2 * Interval.Units(svd.Rank, sizes.Block);
        ConvergenceReport report = default;
        mayHideCopies = false;
        for (var pass = 1; pass <= maxPasses && !report.Converged && !mayHideCopies; pass++)
        {
            bases.Advance(ref a);
            if (pass == nextLook || pass == maxPasses)
            {
                settling.Observe(bases.Core, pass, workspace);
                nextLook = pass + Math.Max(2, pass / LookFraction);
                mayHideCopies = settling.ErrorEstimate <= options.ValueTolerance && ClusterFillsBlock(settling, sizes.Block, options.ValueTolerance);
            }

            var estimate = mayHideCopies ? double.PositiveInfinity : settling.ErrorEstimate;
            report = new()
            {
                Converged = estimate <= options.ValueTolerance,
                Iterations = earlierIterations + ((pass + 1) / 2),
                Passes = a.Passes,
                ErrorEstimate = estimate,
            };
            options.Progress?.Report(report);
        }

        svd.SetFrom(bases.U, bases.Core, bases.V, workspace);
        return report;
    }

    /// <summary>
    /// A block of b vectors finds at most b copies of a repeated singular value, and then settles on smaller values as if nothing
    /// were missing. So b values that stand together, above the last wanted one, may be hiding more.
    /// </summary>
    private static bool ClusterFillsBlock<T>(SettlingValues<T> settling, int block, double tolerance)
        where T : unmanaged, INumberBase<T>
    {
        var values = settling.Values;
        for (var last = block - 1; last < values.Length; last++)
        {
            var resolution = (tolerance * values[last]) + settling.RoundingLevel;
            var (spread, gap) = (values[last - block + 1] - values[last], values[last] - values[^1]);
            if (gap > resolution / 2 && spread <= Math.Max(resolution, ClusterSpread * gap))
            {
                return true;
            }
        }

        return false;
    }
}
