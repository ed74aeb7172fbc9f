using System.Runtime.InteropServices;

namespace NativeRand;

/// <summary>Asks Linux to back large scratch blocks with 2 MB pages, which spares a page fault for every 4 KB first touched.</summary>
internal static unsafe class HugePages
{
    public const uint Size = 2 << 20;

    /// <summary>MADV_HUGEPAGE.</summary>
    private const int Advice = 14;

    private static readonly nint Madvise =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out var address)
            ? address
            : 0;

    public static bool Suit(long bytes) => bytes >= Size && Madvise != 0;

    /// <summary>A hint only: a kernel that declines it leaves ordinary pages.</summary>
    public static void Advise(void* block, long bytes)
    {
        if (Suit(bytes))
        {
            _ = ((delegate* unmanaged<void*, nuint, int, int>)Madvise)(block, (nuint)(bytes / Size * Size), Advice);
        }
    }
}
