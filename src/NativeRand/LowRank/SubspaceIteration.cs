using NativeRand.Factorizations;
using NativeRand.Operators;

namespace NativeRand.LowRank;

/// <summary>Stabilised power steps, which turn a sample of the range of A into a basis for its dominant part.</summary>
internal static class SubspaceIteration
{
    /// <summary>Overwrites the sample with an orthonormal Q. After at least one step, W is orthonormal too and A·W = Q·R.</summary>
    public static void Refine<T>(
        ref CheckedOperator<T> a, MatrixSpan<T> q, MatrixSpan<T> w, MatrixSpan<T> r, int steps, IProgress<ConvergenceReport>? progress, Workspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        for (var step = 0; ; step++)
        {
            // Without both orthonormalisations, rounding erases every mode below σ₁·ε^(1/passes).
            Orthonormalization.Factor(q, r, workspace, roughly: step < steps);
            progress?.Report(new() { Iterations = step, Passes = a.Passes, ErrorEstimate = double.PositiveInfinity });
            if (step == steps)
            {
                return;
            }

            a.ApplyAdjoint(q, w);
            Orthonormalization.Factor(w, r, workspace, roughly: step < steps - 1);
            a.Apply(w, q);
        }
    }
}
