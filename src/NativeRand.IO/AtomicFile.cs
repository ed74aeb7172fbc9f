namespace NativeRand.IO;

/// <summary>A file that takes its name only when it is complete. Disposed without <see cref="Commit"/>, it leaves nothing behind.</summary>
internal sealed class AtomicFile : IDisposable
{
    private readonly string _path;
    private readonly string _draft;

    public AtomicFile(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        (_path, _draft) = (path, $"{path}.{Path.GetRandomFileName()}.tmp");
        Stream = new FileStream(_draft, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 1 << 16);
    }

    public Stream Stream { get; }

    public void Commit()
    {
        Stream.Dispose();
        File.Move(_draft, _path, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            Stream.Dispose();
        }
        finally
        {
            File.Delete(_draft);
        }
    }
}
