namespace NativeRand.CApi;

/// <summary><c>nativerand_status</c>.</summary>
internal enum Status
{
    Ok = 0,
    NotConverged = 1,
    BadArgument = -1,
    OutOfMemory = -2,
    Unsupported = -3,
    NotLoaded = -5,
    Stopped = -6,
    Failed = -7,
}
