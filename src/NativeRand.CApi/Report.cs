namespace NativeRand.CApi;

/// <summary><c>nativerand_report</c>.</summary>
internal readonly record struct Report(long Converged, long Iterations, long Passes, long Rank, double ErrorEstimate)
{
    /// <summary>Copies a report to the host, if it wants one.</summary>
    public static unsafe ConvergenceReport Write(ConvergenceReport report, Report* destination)
    {
        if (destination is not null)
        {
            *destination = new(report.Converged ? 1 : 0, report.Iterations, report.Passes, report.Rank, report.ErrorEstimate);
        }

        return report;
    }
}
