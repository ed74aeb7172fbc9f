namespace NativeRand.EndToEnd.Tests;

internal static class SystemBlas
{
    private static readonly string[] Libraries =
        ["libopenblas.so.0", "libopenblasp.so.0", "libblas.so.3", "liblapack.so.3", "liblapacke.so.3", "libgfortran.so.5"];

    /// <summary>An environment variable under which the loader finds an empty file in place of each, and gives up.</summary>
    public static (string, string) Hide(TemporaryFolder folder)
    {
        Directory.CreateDirectory(folder["hidden"]);
        Array.ForEach(Libraries, name => folder.Write($"hidden/{name}", ""));
        return ("LD_LIBRARY_PATH", folder["hidden"]);
    }
}
