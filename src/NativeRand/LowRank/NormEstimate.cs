namespace NativeRand.LowRank;

/// <summary>A norm, as far as random products show it.</summary>
public readonly record struct NormEstimate
{
    /// <summary>The estimate. For the spectral norm it is never too large.</summary>
    public double Value { get; init; }

    /// <summary>A bound that fails with at most the probability that was asked for.</summary>
    public double UpperBound { get; init; }

    /// <summary>Its error estimate is the gap between the two, as a share of the bound.</summary>
    public ConvergenceReport Report { get; init; }
}
