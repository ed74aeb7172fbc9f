namespace NativeRand.Cli;

/// <summary>What the process returns.</summary>
internal enum ExitStatus
{
    Done = 0,
    BadInput = 1,
    BadUsage = 2,
    NotConverged = 3,

    /// <summary>What a shell reports for a process that Ctrl-C ended.</summary>
    Interrupted = 130,
}
