using System.Reflection;

// Tests change the process-wide thread limit and count allocations, so they run one at a time.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace NativeRand.Testing;

internal static class Repository
{
    public static string Root { get; } =
        typeof(Repository).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(a => a.Key == "RepositoryRoot").Value!;

    /// <summary>The version of the packages.</summary>
    public static string Version { get; } =
        typeof(Workspace).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];

    /// <summary>The assembly of a program of the solution, built in the same configuration as the tests.</summary>
    public static string Program(string name) =>
        Path.Combine(Root, "artifacts", "bin", name, new DirectoryInfo(AppContext.BaseDirectory).Name, $"{name}.dll");

    /// <summary>A file of the public test data. The test is skipped where there is none.</summary>
    public static string Data(string name)
    {
        var folder = Environment.GetEnvironmentVariable("NATIVERAND_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(folder), "NATIVERAND_TEST_DATA is not set.");
        return Path.Combine(folder, name);
    }
}
