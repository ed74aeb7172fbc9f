namespace NativeRand.Sketching;

/// <summary>One row of a sampling sketch: the index that it picks, and its factor.</summary>
internal readonly record struct Sample(long Index, double Scale);
