using NativeRand.Sketching;

namespace NativeRand.Tests;

internal static class Sketches
{
    /// <summary>The kinds that need no weights and suit the element type.</summary>
    public static SketchKind[] Oblivious<T>() =>
    [
        .. Enum.GetValues<SketchKind>().Where(kind => kind is not (SketchKind.Automatic or SketchKind.WeightedSampling))
            .Where(kind => kind != SketchKind.Fourier || typeof(T) == typeof(Complex)),
    ];

    public static SketchKind[] All<T>() => [.. Oblivious<T>(), SketchKind.WeightedSampling];

    public static Sketch Of(SketchKind kind, int size, int length, int seed) => kind == SketchKind.WeightedSampling
        ? Sketch.FromWeights(size, [.. Enumerable.Range(0, length).Select(j => 1.0 + (j % 3))], seed)
        : new(kind, size, length, seed);
}
