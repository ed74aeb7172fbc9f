using System.Text.RegularExpressions;

namespace NativeRand.EndToEnd.Tests;

/// <summary>New projects outside the checkout, built against the packages in artifacts/packages.</summary>
public sealed class PackageTests : IDisposable
{
    private const string Program = """
        using NativeRand;
        using NativeRand.LowRank;

        var a = new DenseMatrix<double>(500, 400);
        for (var i = 0; i < 400; i++) a[i, 399 - i] = 12.0 / (i + 1);
        var values = RandomizedSvd.Compute(a, rank: 3).SingularValues.Select(value => Math.Round(value, 3));
        Console.Write($"{string.Join(' ', values)} {NativeRand.Interop.OpenBlas.Location} {NativeRand.Kernels.Simd.VectorBits}");
        """;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("build")]
    [InlineData("publish --use-current-runtime --no-self-contained -p:PublishSingleFile=true")]
    [InlineData("publish --use-current-runtime -p:PublishAot=true -p:IlcInstructionSet=native")]
    public void TheBundledLibraryLoadsFromAnotherFolder(string command)
    {
        Assert.SkipUnless(Interop.OpenBlas.Location.Contains("nativerand", StringComparison.Ordinal), "Nothing is bundled here.");
        var output = Command.Run(Build("NativeRand", Program, command), [], Path.GetPathRoot(_folder.Root)).Succeeded();
        Assert.Equal($"12 6 4 libnativerand_openblas.so {Kernels.Simd.VectorBits}", output);
    }

    /// <summary>Each C# block is a whole program. A line that ends in <c>// prints X</c> must print X.</summary>
    [Fact]
    public void TheCodeInTheDocsRunsAndPrintsWhatItSays()
    {
        string[] pages = [Path.Combine(Repository.Root, "README.md"), .. Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md")];
        string[] blocks =
            [.. pages.SelectMany(page => Regex.Matches(File.ReadAllText(page), "```csharp\n(.*?)```", RegexOptions.Singleline)).Select(m => m.Groups[1].Value)];
        Assert.NotEmpty(blocks);

        // A namespace for each block keeps its usings to itself.
        const string Using = @"^using [\w.]+;$";
        var sources = blocks.Select((block, i) =>
            $"namespace Block{i} {{ {string.Concat(Regex.Matches(block, Using, RegexOptions.Multiline))}\n" +
            $"static class Code {{ public static void Run() {{\n{Regex.Replace(block, Using, "", RegexOptions.Multiline)}\n}} }} }}");
        var program = $"{string.Concat(blocks.Select((_, i) => $"Block{i}.Code.Run();"))}\n{string.Join('\n', sources)}";

        var printed = Command.Run(Build("NativeRand.IO", program, "build"), [], _folder.Root).Succeeded();
        var promised = blocks.SelectMany(block => Regex.Matches(block, "// prints (.*)")).Select(match => match.Groups[1].Value);
        Assert.Equal(promised, printed.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
    }

    private string Build(string package, string program, string command)
    {
        var packages = Path.Combine(Repository.Root, "artifacts", "packages");
        Assert.SkipUnless(Directory.Exists(packages), "Run ./build.sh pack first.");
        _folder.Write("Program.cs", program);

        // A package folder of its own, since the user's cache may hold an older build of the same version.
        _folder.Write("App.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <InvariantGlobalization>true</InvariantGlobalization>
                <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
                <RestorePackagesPath>obj/packages</RestorePackagesPath>
                <RestoreAdditionalProjectSources>{packages}</RestoreAdditionalProjectSources>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="{package}" Version="{typeof(Workspace).Assembly.GetName().Version!.ToString(3)}" />
              </ItemGroup>
            </Project>
            """);
        Command.Run("dotnet", [.. command.Split(' '), "--output", "app", "--disable-build-servers"], _folder.Root).Succeeded();
        return _folder["app/App"];
    }
}
