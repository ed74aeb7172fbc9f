using System.CommandLine;
using NativeRand.Cli;

var root = new Command("nativerand", "Randomized linear algebra on .npy, .npz, Matrix Market and CSV files.")
{
    new System.CommandLine.Help.HelpOption(),
    new VersionOption(),
};

Array.ForEach(Commands.Create(), root.Add);

// Without response files, a file name may start with @.
var parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
{
    foreach (var error in parsed.Errors)
    {
        Terminal.Fail(error.Message);
    }

    Console.Error.WriteLine("Run with --help for usage.");
    return (int)ExitStatus.BadUsage;
}

// Signals are for Interruption to handle.
return parsed.Invoke(new() { ProcessTerminationTimeout = null });
