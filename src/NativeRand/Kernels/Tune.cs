namespace NativeRand.Kernels;

internal static class Tune
{
    public static int Ahead { get; set; } = 256;
    public static int Depth { get; set; } = 64;
    public static int Bytes { get; set; } = 256 << 10;
    public static int Block { get; set; }
}
