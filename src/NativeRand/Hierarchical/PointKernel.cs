namespace NativeRand.Hierarchical;

/// <summary>The interaction of two points, smooth wherever they are apart. It is called from several threads at once.</summary>
/// <typeparam name="T">The element type.</typeparam>
/// <param name="x">The coordinates of the target, which is the row.</param>
/// <param name="y">The coordinates of the source, which is the column.</param>
public delegate T PointKernel<out T>(ReadOnlySpan<double> x, ReadOnlySpan<double> y);
