using System.Runtime.InteropServices;

namespace NativeRand.Interop;

/// <summary>Where OpenBLAS is looked for, and what to tell the user when it is nowhere.</summary>
internal static class BlasSearch
{
    public const string Variable = "NATIVERAND_BLAS";

    public const string Bundled = "libnativerand_openblas.so";

    /// <summary>Where the bundled library is, if the host is no .NET program that would know.</summary>
    public static string BundleFolder { get; set; } = "";

    private static string[] Places =>
        OperatingSystem.IsWindows() ? ["libopenblas.dll", "openblas.dll", "libscipy_openblas.dll"]
        : OperatingSystem.IsMacOS() ?
        [
            "/opt/homebrew/opt/openblas/lib/libopenblas.dylib", "/usr/local/opt/openblas/lib/libopenblas.dylib",
            "libopenblas.dylib", "libscipy_openblas.dylib",
        ]
        // Debian keeps LAPACKE apart. That library passes the checks only when it is itself linked to OpenBLAS.
        : [Path.Combine(BundleFolder, Bundled), "libopenblasp.so.0", "libopenblas.so.0", "libscipy_openblas.so", "liblapacke.so.3"];

    private static string Remedy =>
        OperatingSystem.IsWindows() ? "Put libopenblas.dll from an x64 release of OpenBLAS beside the program"
        : OperatingSystem.IsMacOS() ? "Run `brew install openblas`"
        : "Install OpenBLAS and LAPACKE (on Debian or Ubuntu, `sudo apt-get install libopenblas0-pthread liblapacke`)";

    /// <summary>An explicit path never falls back: whoever names a library would not want to run on another unawares.</summary>
    public static BlasLibrary Find(string? explicitPath) => FirstOf(string.IsNullOrWhiteSpace(explicitPath) ? Places : [explicitPath]);

    public static BlasLibrary FirstOf(string[] places)
    {
        List<string> failures = [];
        foreach (var place in places)
        {
            try
            {
                return new(Open(place), place);
            }
            catch (Exception failure) when (failure is DllNotFoundException or BadImageFormatException)
            {
                var reasons = failure.Message.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
                failures.Add($"  {place}: {string.Join("\n      ", reasons.Distinct())}");
            }
        }

        throw new DllNotFoundException(
            $"No usable OpenBLAS was found. Tried:\n{string.Join('\n', failures)}\n{Remedy}, or set {Variable} to the path of one.");
    }

    /// <summary>
    /// A bare name is sought as for a P/Invoke: in the package's runtimes folder, beside the program, then by the system.
    /// </summary>
    private static nint Open(string place) => Path.GetFileName(place) == place
        ? NativeLibrary.Load(
            place, typeof(BlasSearch).Assembly, DllImportSearchPath.AssemblyDirectory | DllImportSearchPath.SafeDirectories)
        : NativeLibrary.Load(Path.GetFullPath(place));
}
