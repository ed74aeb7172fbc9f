namespace NativeRand.Threading;

/// <summary>How a job is cut up. It depends on the size and the thread limit alone, so a busy team changes no result.</summary>
internal readonly record struct Plan(int Parts, int Threads)
{
    /// <summary>The work, in nanoseconds, below which another thread costs more than it saves.</summary>
    private const double LeastPerThread = 20_000;

    /// <summary>The longest part, in nanoseconds. Short parts even out unequal cores and let cancellation in.</summary>
    private const double MostPerPart = 20_000_000;

    /// <summary>
    /// A plan for work that takes one thread about <paramref name="nanoseconds"/> and has at most <paramref name="maxParts"/>
    /// parts.
    /// </summary>
    public static Plan For(double nanoseconds, int maxParts, double mostPerPart = MostPerPart)
    {
        var threads = PerThread(nanoseconds, maxParts).Threads;
        var rounds = Math.Clamp(Math.Ceiling(nanoseconds / threads / mostPerPart), 1, Math.Max(1, maxParts / threads));
        return new(threads * (int)rounds, threads);
    }

    /// <summary>A plan with one part for each thread: for jobs in which every part adds memory or work.</summary>
    public static Plan PerThread(double nanoseconds, int maxParts)
    {
        var threads = !(nanoseconds >= 2 * LeastPerThread)
            ? 1
            : (int)Math.Min(nanoseconds / LeastPerThread, Math.Clamp(maxParts, 1, ThreadTeam.MaxThreads));
        return new(threads, threads);
    }
}
