using System.Diagnostics;

namespace NativeRand.Cli;

/// <summary>Shows progress on standard error: redrawn on a terminal, and a line every few seconds in a log. A short run says nothing.</summary>
internal sealed class ProgressLines : IProgress<ConvergenceReport>
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(Terminal.IsWatched ? 0.5 : 3);

    private readonly Stopwatch _sinceLast = Stopwatch.StartNew();

    public static string Stage(ConvergenceReport report) => report.Passes > 0 ? $"after {report.Passes} passes" : $"at rank {report.Rank}";

    public void Report(ConvergenceReport value)
    {
        if (_sinceLast.Elapsed >= Interval)
        {
            var estimate = double.IsFinite(value.ErrorEstimate) ? $", estimated error {value.ErrorEstimate:G2}" : "";
            Terminal.Progress($"still working {Stage(value)}{estimate}");
            _sinceLast.Restart();
        }
    }
}
