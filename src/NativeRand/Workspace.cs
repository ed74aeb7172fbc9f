using System.Runtime.InteropServices;

namespace NativeRand;

/// <summary>Native scratch memory that grows to fit and is reused from call to call, so that a repeated call allocates nothing.</summary>
/// <remarks>A workspace serves one thread at a time. It stays usable after a call throws or is cancelled.</remarks>
public sealed unsafe class Workspace : IDisposable
{
    private const int Free = 0;
    private const int Disposed = -1;

    /// <summary>A cache line, and the widest vector.</summary>
    private const int Alignment = 64;

    /// <summary>
    /// The most memory that stays with the process between allocating calls. Small problems otherwise spend their time on page faults.
    /// </summary>
    private const long MostSpareBytes = 16 << 20;

    private static List<(nint Address, long Bytes)>? _spare;

    // A stack of blocks, each as large as the largest request made at its height. A repeated call makes the same requests
    // at the same heights, so it finds them all in place, and growing one block never moves another.
    private readonly List<(nint Address, long Bytes)> _blocks;
    private readonly bool _isTemporary;
    private int _height;
    private int _openScopes;
    private int _owner = Free;

    /// <summary>Starts without memory.</summary>
    public Workspace() => _blocks = [];

    private Workspace(List<(nint Address, long Bytes)> blocks) =>
        (_blocks, _isTemporary, ReservedBytes) = (blocks, true, blocks.Sum(block => block.Bytes));

    /// <summary>Frees the memory of a workspace that was never disposed.</summary>
    ~Workspace() => FreeBlocks();

    /// <summary>The native memory held, in bytes.</summary>
    public long ReservedBytes { get; private set; }

    /// <summary>Frees the memory.</summary>
    /// <exception cref="InvalidOperationException">A call is still using the workspace.</exception>
    public void Dispose()
    {
        switch (Interlocked.CompareExchange(ref _owner, Disposed, Free))
        {
            case Free:
                if (_isTemporary && ReservedBytes <= MostSpareBytes && Interlocked.CompareExchange(ref _spare, _blocks, null) is null)
                {
                    ReservedBytes = 0;
                }
                else
                {
                    FreeBlocks();
                }

                GC.SuppressFinalize(this);
                break;
            case not Disposed:
                throw new InvalidOperationException("The workspace is in use. Dispose it after the call has returned.");
        }
    }

    /// <summary>A workspace for one call, which takes over the memory of the last such.</summary>
    internal static Workspace Temporary() => new(Interlocked.Exchange(ref _spare, null) ?? []);

    /// <summary>Opens a scope. What is taken from it is given back when it is disposed.</summary>
    internal Scratch Scope()
    {
        var thread = Environment.CurrentManagedThreadId;
        var owner = Interlocked.CompareExchange(ref _owner, thread, Free);
        ObjectDisposedException.ThrowIf(owner == Disposed, this);
        if (owner != Free && owner != thread)
        {
            throw new InvalidOperationException("The workspace is in use on another thread. Give each thread its own.");
        }

        _openScopes++;
        return new(this, _height);
    }

    internal void* Push(long bytes)
    {
        if (_height == _blocks.Count)
        {
            _blocks.Add(default);
        }

        if (_blocks[_height].Bytes < Math.Max(bytes, 1))
        {
            Release(_height);
            bytes = Math.Max(bytes, Alignment);
            var address = NativeMemory.AlignedAlloc(checked((nuint)bytes), HugePages.Suit(bytes) ? HugePages.Size : Alignment);
            HugePages.Advise(address, bytes);
            _blocks[_height] = ((nint)address, bytes);
            ReservedBytes += bytes;
        }

        return (void*)_blocks[_height++].Address;
    }

    internal void Close(int height)
    {
        _height = height;
        if (--_openScopes == 0)
        {
            Volatile.Write(ref _owner, Free);
        }
    }

    private void FreeBlocks()
    {
        for (var i = 0; i < _blocks.Count; i++)
        {
            Release(i);
        }
    }

    private void Release(int block)
    {
        NativeMemory.AlignedFree((void*)_blocks[block].Address);
        ReservedBytes -= _blocks[block].Bytes;
        _blocks[block] = default;
    }
}
