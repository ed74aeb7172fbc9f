namespace NativeRand.Benchmarks;

/// <summary>Prints a measured ratio beside its target.</summary>
internal static class Target
{
    public static void AtLeast(string what, double ratio, double target, bool isAsAccurate = true) =>
        Print(what, ratio, $"≥ {target}", !isAsAccurate ? "VOID: less accurate than the peer" : ratio >= target ? "met" : "MISSED");

    public static void AtMost(string what, double ratio, double target) =>
        Print(what, ratio, $"≤ {target}", ratio <= target ? "met" : "MISSED");

    private static void Print(string what, double ratio, string target, string verdict) =>
        Console.WriteLine($"  => {what}: {ratio:F2}× (target {target}×) {verdict}");
}
