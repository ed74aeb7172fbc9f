namespace NativeRand.LowRank;

/// <summary>Settings of <see cref="Pca"/>. The <c>default</c> value is the recommended choice.</summary>
public readonly struct PcaOptions
{
    /// <summary>
    /// Divides each feature by its standard deviation, as scikit-learn's StandardScaler does. A constant one becomes zero.
    /// </summary>
    public bool Standardize { get; init; }

    /// <summary>Scales the scores to a variance of 1. Those of a component without variance become zero.</summary>
    public bool Whiten { get; init; }

    /// <summary>
    /// For a variance fraction: the rank at which to give up. The default is that of <see cref="ErrorTolerance.MaxRank"/>.
    /// </summary>
    public int? MaxRank { get; init; }

    /// <summary>The settings of the SVD of the centred data, with the seed, the cancellation token and the listener for progress.</summary>
    public SvdOptions Svd { get; init; }
}
