namespace NativeRand.Tests;

/// <summary>Hears progress at once, on the calling thread.</summary>
internal sealed class Listener(Action<ConvergenceReport> listen) : IProgress<ConvergenceReport>
{
    public void Report(ConvergenceReport value) => listen(value);
}
