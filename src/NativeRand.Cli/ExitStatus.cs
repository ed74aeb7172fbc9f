namespace NativeRand.Cli;

/// <summary>What the process returns.</summary>
internal enum ExitStatus
{
    Done = 0,
    BadInput = 1,
    BadUsage = 2,
    NotConverged = 3,
}
