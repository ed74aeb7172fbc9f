using NativeRand.Operators;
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

    /// <summary>The matrix as dense in both layouts, sparse in both, and behind callbacks.</summary>
    public static ILinearOperator<T>[] Storages<T>(Naive a)
        where T : unmanaged, INumberBase<T>
    {
        var (dense, workspace) = (a.To<T>().AsOperator(), new Workspace());
        return
        [
            dense, a.To<T>(MatrixLayout.RowMajor).AsOperator(), a.ToSparse<T>(), a.ToSparse<T>(MatrixLayout.ColumnMajor),
            LinearOperator.Create<T>(
                a.Rows, a.Columns, (x, y) => dense.Apply(x, y, workspace), (x, y) => dense.ApplyAdjoint(x, y, workspace)),
        ];
    }

    /// <summary>After one call, further ones allocate nothing on the caller, on any worker, or in the workspace.</summary>
    public static void AllocatesNothingOnceWarm(Action<Workspace> call) => WithThreads(3, () =>
    {
        using var workspace = new Workspace();
        call(workspace);
        var reserved = workspace.ReservedBytes;

        // The runtime sets up a few bytes for each thread at a moment of its own, so one clean round in three is asked for.
        Assert.Contains(0, Enumerable.Range(0, 3).Select(_ =>
        {
            var before = BytesByThread()[1..].Sum();
            var mine = GC.GetAllocatedBytesForCurrentThread();
            call(workspace);
            call(workspace);
            return GC.GetAllocatedBytesForCurrentThread() - mine + BytesByThread()[1..].Sum() - before;
        }));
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
