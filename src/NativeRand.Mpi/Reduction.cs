namespace NativeRand.Mpi;

/// <summary>All that a rank must know to take part in an all-reduce.</summary>
/// <param name="Count">The number of values.</param>
/// <param name="Bytes">The size of one, which tells a float from a double.</param>
/// <param name="IsMax">Whether it takes the largest value, and not the sum.</param>
internal readonly record struct Reduction(int Count, int Bytes, bool IsMax);
