using NativeRand.Threading;

namespace NativeRand.Kernels;

/// <summary>The DFT of every column of a matrix whose height is a power of two, in place and over the team.</summary>
internal readonly unsafe ref struct FourierColumns(FourierTables tables, MatrixSpan<Complex> a, bool inverse, Workspace workspace) : IKernel
{
    /// <summary>The strips that a thread gathers from a row-major matrix at once, so as to read longer runs of each row.</summary>
    private const int GroupBytes = 512 << 10;

    /// <summary>The longest signal for which the next one fits the second-level cache too.</summary>
    private const int LongestPrefetched = 1 << 14;

    private readonly MatrixSpan<Complex> _a = a;

    public void Run<TVector, TReal>()
        where TVector : unmanaged, ISimd<TVector, TReal>
        where TReal : unmanaged, IBinaryFloatingPointIeee754<TReal>
    {
        using var scratch = workspace.Scope();
        var time = 0.2 * _a.Count * Math.Log2(_a.Rows);
        if (_a.Rows < FourierTables.LeastFourStep || _a.RowStride != 1)
        {
            InStrips<TVector, TReal>(Plan.For(time, Interval.Units(_a.Columns, TVector.Count)), scratch);
            return;
        }

        fixed (Complex* origin = &_a.Origin)
        {
            var signals = ((nint)origin, (nint)_a.LeadingDimension, _a.Columns);
            var (apart, together) = (Plan.For(time, _a.Columns), Plan.For(time / _a.Columns / 2, tables.Width / TVector.Count));
            if (apart.Threads >= together.Threads)
            {
                ThreadForEachSignal<TVector, TReal>(signals, apart, scratch);
            }
            else
            {
                TeamForEachSignal<TVector, TReal>(signals, together, scratch);
            }
        }
    }

    private void InStrips<TVector, TReal>(Plan plan, Scratch scratch)
        where TVector : unmanaged, ISimd<TVector, TReal>
        where TReal : unmanaged, IBinaryFloatingPointIeee754<TReal>
    {
        var stripLength = (_a.Rows + 1L) * 2 * TVector.Count;
        var group = (int)Math.Clamp(GroupBytes / (stripLength * sizeof(TReal)), 1, 16);
        var buffers = (nint)scratch.Pointer<TReal>(plan.Threads * group * stripLength);
        ThreadTeam.For(plan, _a, tables, (buffers, stripLength, group, inverse), static (part, a, tables, job) =>
        {
            var buffer = (TReal*)job.buffers + (part.Thread * job.group * job.stripLength);
            var strips = new Strips<TVector, TReal>(buffer, 2 * TVector.Count, TVector.Count, (nint)job.stripLength);
            var ends = job.inverse ? strips.Exchanged() : strips;
            fixed (double* roots = tables.Roots)
            {
                foreach (var columns in part.Of(a.Columns, TVector.Count).Chunks(job.group * TVector.Count))
                {
                    ends.Gather<Complex>(a.ColumnBlock(columns));
                    for (var s = 0; s * TVector.Count < columns.Length; s++)
                    {
                        FourierPasses<TVector, TReal>.Transform(strips[s], a.Rows, (TReal*)roots);
                    }

                    ends.Scatter(a.ColumnBlock(columns), tables.Places, Scalar.From<TReal>(job.inverse ? 1.0 / a.Rows : 1));
                }
            }
        });
    }

    private void ThreadForEachSignal<TVector, TReal>((nint Origin, nint Stride, int Count) signals, Plan plan, Scratch scratch)
        where TVector : unmanaged, ISimd<TVector, TReal>
        where TReal : unmanaged, IBinaryFloatingPointIeee754<TReal>
    {
        var each = tables.TurnedLength + StripRoom(TVector.Count);
        var buffers = (nint)scratch.Pointer<TReal>(plan.Threads * each);
        ThreadTeam.For(plan, signals, tables, (buffers, each, inverse), static (part, signals, tables, job) =>
        {
            var turned = (TReal*)job.buffers + (part.Thread * job.each);
            var steps = new FourStep<TVector, TReal>(tables, turned, job.inverse);
            var columns = part.Of(signals.Count);
            for (var j = columns.Start; j < columns.End; j++)
            {
                var signal = (Complex*)signals.Origin + (j * signals.Stride);
                var upcoming = j + 1 < columns.End && tables.Length <= LongestPrefetched ? signal + signals.Stride : null;
                steps.Begin(signal, new(0, tables.Width / TVector.Count), turned + tables.TurnedLength, upcoming);
                steps.Finish(signal, new(0, tables.Height / TVector.Count));
            }
        });
    }

    private void TeamForEachSignal<TVector, TReal>((nint Origin, nint Stride, int Count) signals, Plan plan, Scratch scratch)
        where TVector : unmanaged, ISimd<TVector, TReal>
        where TReal : unmanaged, IBinaryFloatingPointIeee754<TReal>
    {
        var steps = new FourStep<TVector, TReal>(tables, scratch.Pointer<TReal>(tables.TurnedLength), inverse);
        var each = StripRoom(TVector.Count);
        var buffers = (nint)scratch.Pointer<TReal>(plan.Threads * each);
        for (var j = 0; j < signals.Count; j++)
        {
            var signal = (nint)((Complex*)signals.Origin + (j * signals.Stride));
            ThreadTeam.For(plan, steps, (signal, buffers, each, strips: tables.Width / TVector.Count), static (part, steps, job) =>
                steps.Begin((Complex*)job.signal, part.Of(job.strips), (TReal*)job.buffers + (part.Thread * job.each), upcoming: null));
            ThreadTeam.For(plan, steps, (signal, strips: tables.Height / TVector.Count), static (part, steps, job) =>
                steps.Finish((Complex*)job.signal, part.Of(job.strips)));
        }
    }

    private long StripRoom(int lanes) => (tables.Height + lanes) * 2L * lanes;
}
