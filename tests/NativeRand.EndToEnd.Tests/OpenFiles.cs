using System.Diagnostics;

namespace NativeRand.EndToEnd.Tests;

/// <summary>Tells how far a process that a test started has come, from the files that it has open on Linux.</summary>
internal static class OpenFiles
{
    public static IEnumerable<int> Holders(string path) =>
        Process.GetProcessesByName("dotnet").Select(process => process.Id).Where(id => Holds(id, path));

    public static bool Holds(int process, string pathStart)
    {
        try
        {
            return new DirectoryInfo($"/proc/{process}/fd").EnumerateFileSystemInfos()
                .Any(file => file.LinkTarget?.StartsWith(pathStart, StringComparison.Ordinal) == true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
