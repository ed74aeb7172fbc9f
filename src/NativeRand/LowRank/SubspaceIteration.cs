using NativeRand.Factorizations;
using NativeRand.Operators;

namespace NativeRand.LowRank;

/// <summary>
/// Stabilised power steps on a sample of the range. Passes alternate, A·W = Q·R and AᴴQ = W·R, each with a new orthonormal
/// basis: without them, rounding would erase every mode below σ₁·ε^(1/passes).
/// </summary>
internal readonly ref struct SubspaceIteration<T>(MatrixSpan<T> q, MatrixSpan<T> w, MatrixSpan<T> r, Workspace workspace)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The basis for the range of A. It starts as the sample.</summary>
    public MatrixSpan<T> Q { get; } = q;

    /// <summary>The basis for the range of Aᴴ.</summary>
    public MatrixSpan<T> W { get; } = w;

    /// <summary>The triangular factor of the last pass. From the second pass on, its singular values approach those of A.</summary>
    public MatrixSpan<T> R { get; } = r;

    /// <summary>Makes pass 1, 2, 3 and so on. The first only orthonormalises the sample, which was its product.</summary>
    public void Advance(ref CheckedOperator<T> a, long pass, bool roughly)
    {
        if (pass % 2 == 0)
        {
            a.ApplyAdjoint(Q, W);
        }
        else if (pass > 1)
        {
            a.Apply(W, Q);
        }

        Orthonormalization.Factor(pass % 2 == 0 ? W : Q, R, workspace, roughly);
    }
}
