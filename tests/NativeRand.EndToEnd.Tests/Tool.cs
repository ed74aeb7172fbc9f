using System.Text.Json.Nodes;
using NativeRand.IO;

namespace NativeRand.EndToEnd.Tests;

/// <summary>Runs the command-line tool as a process, in a folder of its own.</summary>
internal static class Tool
{
    public static string Assembly { get; } = Path.Combine(AppContext.BaseDirectory, "NativeRand.Cli.dll");

    public static Command Run(TemporaryFolder folder, string arguments, params (string, string)[] environment) =>
        Command.Run(
            "dotnet",
            [Assembly, .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)],
            folder.Root, environment);

    public static JsonNode Json(TemporaryFolder folder, string arguments) =>
        JsonNode.Parse(Run(folder, $"{arguments} --json").Succeeded())!;

    public static Naive Result(TemporaryFolder folder, string name) =>
        Naive.Of(MatrixFile.Read(folder[$"out/{name}.npy"]).ToDense<Complex>());
}
