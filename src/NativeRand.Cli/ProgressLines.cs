using System.Diagnostics;

namespace NativeRand.Cli;

/// <summary>Writes a line to standard error every few seconds, so that a short run says nothing.</summary>
internal sealed class ProgressLines : IProgress<ConvergenceReport>
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(3);

    private readonly Stopwatch _sinceLast = Stopwatch.StartNew();

    public void Report(ConvergenceReport value)
    {
        if (_sinceLast.Elapsed >= Interval)
        {
            Console.Error.WriteLine(
                double.IsFinite(value.ErrorEstimate) ? $"pass {value.Passes}, estimated error {value.ErrorEstimate:G2}" : $"pass {value.Passes}");
            _sinceLast.Restart();
        }
    }
}
