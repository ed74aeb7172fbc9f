// The tests start this same program under mpirun, where each rank runs one of the Scenarios.
using NativeRand.EndToEnd.Tests;

return args is ["scenario", var name] ? Scenarios.Run(name) : await Xunit.Runner.InProc.SystemConsole.ConsoleRunner.Run(args);
