namespace NativeRand.Benchmarks;

/// <summary>Prints a measured ratio beside its target.</summary>
internal static class Target
{
    public static void AtLeast(string what, double ratio, double target, bool isAsAccurate = true) =>
        Print(what, ratio, $"≥ {target}", !isAsAccurate ? "VOID: less accurate than the peer" : ratio >= target ? "met" : "MISSED");

    public static void AtMost(string what, double ratio, double target) =>
        Print(what, ratio, $"≤ {target}", ratio <= target ? "met" : "MISSED");

    /// <summary>Prints both sides, and the ratio. With errors, ours must be no greater than the peer's, give or take the slack.</summary>
    public static void SpeedUp(
        Trial ours, string peer, Trial theirs, double target, (double Ours, double Theirs)? errors = null, double slack = 1)
    {
        ours.Print("NativeRand", errors?.Ours);
        theirs.Print(peer, errors?.Theirs);
        AtLeast("speed-up", theirs.Seconds / ours.Seconds, target, errors is not { } both || both.Ours <= slack * both.Theirs);
    }

    private static void Print(string what, double ratio, string target, string verdict) =>
        Console.WriteLine($"  => {what}: {ratio:F2}× (target {target}×) {verdict}");
}
