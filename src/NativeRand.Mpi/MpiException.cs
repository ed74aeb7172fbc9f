namespace NativeRand.Mpi;

/// <summary>Another rank failed, and this is its message; or MPI itself did.</summary>
public sealed class MpiException : IOException
{
    internal MpiException(string message, int? rank)
        : base(message) => Rank = rank;

    /// <summary>The lowest rank that failed. If it is null, MPI failed, and the communicator is of no further use.</summary>
    public int? Rank { get; }
}
