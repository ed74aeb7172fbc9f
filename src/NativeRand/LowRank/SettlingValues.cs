using NativeRand.Interop;

namespace NativeRand.LowRank;

/// <summary>Watches approximate singular values from pass to pass, and estimates how far they still have to go.</summary>
/// <remarks>
/// A small change proves little when convergence is slow. So the error is modelled as a power of the number of passes, which is
/// how it falls on the flattest spectra and is pessimistic on all others. The exponent is fitted to the last two changes and
/// then halved for safety, and the estimate is never below the last change.
/// </remarks>
internal ref struct SettlingValues<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Changes below this many ε of the largest value are rounding.</summary>
    private const double RoundingUnits = 8;

    private readonly Span<double> _values;
    private readonly double _leastExponent;
    private int _passes;
    private double _rate;
    private double _rateTime;

    /// <param name="values">Room for the leading values.</param>
    /// <param name="leastExponent">Half the exponent of the method's slowest convergence.</param>
    public SettlingValues(Span<double> values, double leastExponent)
    {
        _values = values;
        _leastExponent = leastExponent;
    }

    /// <summary>The largest relative error of a value; +∞ until there have been two looks.</summary>
    public double ErrorEstimate { get; private set; } = double.PositiveInfinity;

    public readonly ReadOnlySpan<double> Values => _values;

    /// <summary>The size below which values, and differences between them, mean nothing.</summary>
    public readonly double RoundingLevel => RoundingUnits * Scalar.Epsilon<T>() * _values[0];

    /// <summary>Looks at the singular values of the projected matrix, and returns the smallest of them all.</summary>
    public double Observe(scoped ReadOnlyMatrixSpan<T> core, int passes, Workspace workspace)
    {
        using var scratch = workspace.Scope();
        var latest = scratch.Span<double>(Math.Min(core.Rows, core.Columns));
        LapackSvd.Values(core, latest, workspace);
        if (_passes > 0)
        {
            Extrapolate(LargestChange(latest), Math.Log(_passes), Math.Log(passes));
        }

        latest[.._values.Length].CopyTo(_values);
        _passes = passes;
        return latest[^1];
    }

    private readonly double LargestChange(scoped ReadOnlySpan<double> latest)
    {
        double largest = 0;
        for (var i = 0; i < _values.Length; i++)
        {
            var change = Math.Abs(latest[i] - _values[i]) - RoundingLevel;
            largest = change > 0 ? Math.Max(largest, change / Math.Max(latest[i], _values[i])) : largest;
        }

        return largest;
    }

    /// <summary>Time is the logarithm of the number of passes, so that a power law decays exponentially.</summary>
    private void Extrapolate(double change, double from, double to)
    {
        var (rate, time) = (change / (to - from), (from + to) / 2);
        var exponent = _rate > 0 && rate > 0 ? Math.Log(_rate / rate) / (time - _rateTime) : 0;
        var remaining = change / (Math.Exp(Math.Max(_leastExponent, exponent / 2) * (to - from)) - 1);
        (ErrorEstimate, _rate, _rateTime) = (Math.Max(change, remaining), rate, time);
    }
}
