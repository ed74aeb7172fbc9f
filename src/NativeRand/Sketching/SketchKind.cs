namespace NativeRand.Sketching;

/// <summary>
/// The distribution of a <see cref="Sketch"/> with ℓ rows and n columns. For every kind, the mean of SᴴS is the identity.
/// </summary>
public enum SketchKind
{
    /// <summary>The fastest kind, for the shape and the algorithm at hand, that is safe on any input.</summary>
    Automatic,

    /// <summary>Independent normal entries, complex for complex input. It has the sharpest theory, and costs a matrix product.</summary>
    Gaussian,

    /// <summary>Independent entries ±1/√ℓ.</summary>
    Rademacher,

    /// <summary>The SRHT: random signs, the Walsh–Hadamard transform, and ℓ of its outputs, in O(n log ℓ) for each vector.</summary>
    Hadamard,

    /// <summary>The complex SRFT: random phases, the DFT, and ℓ of its outputs, in O(n log ℓ). For complex input only.</summary>
    Fourier,

    /// <summary>A real SRFT: random signs, the Hartley transform, and ℓ of its outputs, in O(n log ℓ).</summary>
    Hartley,

    /// <summary>Two rounds of a random permutation and a chain of random Givens rotations, then <see cref="Hartley"/>.</summary>
    Givens,

    /// <summary>
    /// A few entries ±1/√ζ in each column, one in each of ζ bands of rows. It costs ζ operations for each stored entry of the
    /// input.
    /// </summary>
    SparseSign,

    /// <summary>One entry ±1 in each column. It is unsafe where a few rows of the input carry a direction alone.</summary>
    CountSketch,

    /// <summary>
    /// ℓ different rows of the input, each as likely as any other, times √(n/ℓ). It is unsafe unless all rows matter alike.
    /// </summary>
    UniformSampling,

    /// <summary>ℓ rows of the input, drawn independently by weight and rescaled: see <see cref="Sketch.FromWeights"/>.</summary>
    WeightedSampling,
}
