using NativeRand.Threading;

namespace NativeRand.Tests;

internal static class Harness
{
    public static TResult WithThreads<TResult>(int threads, Func<TResult> work)
    {
        var before = ThreadTeam.MaxThreads;
        ThreadTeam.MaxThreads = threads;
        try
        {
            return work();
        }
        finally
        {
            ThreadTeam.MaxThreads = before;
        }
    }

    public static void WithThreads(int threads, Action work) => WithThreads(threads, () =>
    {
        work();
        return 0;
    });

    /// <summary>After one call, further ones allocate nothing on the caller, on any worker, or in the workspace.</summary>
    public static void AllocatesNothingOnceWarm(Action<Workspace> call) => WithThreads(3, () =>
    {
        using var workspace = new Workspace();
        call(workspace);
        var reserved = workspace.ReservedBytes;
        var before = BytesByThread();
        var mine = GC.GetAllocatedBytesForCurrentThread();
        call(workspace);
        call(workspace);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - mine);
        Assert.Equal(before[1..], BytesByThread()[1..]);
        Assert.Equal(reserved, workspace.ReservedBytes);
    });

    /// <summary>Runs work once on each of the team's threads: no part can end until all have begun.</summary>
    public static void OnEveryThread(int threads, Action<int> work)
    {
        var arrived = 0;
        ThreadTeam.For(new Plan(threads, threads), 0, (part, _) =>
        {
            Interlocked.Increment(ref arrived);
            var deadline = Environment.TickCount64 + 30_000;
            while (Volatile.Read(ref arrived) < threads && Environment.TickCount64 < deadline)
            {
                Thread.Yield();
            }

            work(Volatile.Read(ref arrived) == threads ? part.Thread : throw new TimeoutException("A worker never came."));
        });
    }

    private static long[] BytesByThread()
    {
        var bytes = new long[3];
        OnEveryThread(3, thread => bytes[thread] = GC.GetAllocatedBytesForCurrentThread());
        return bytes;
    }
}
