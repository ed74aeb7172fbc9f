using System.Text;

namespace NativeRand.IO;

/// <summary>Reads matrices from .npy, Matrix Market and CSV files. Numbers are read the same under every culture.</summary>
public static class MatrixFile
{
    private const int BufferBytes = 1 << 16;

    /// <summary>Reads a file. Its first bytes tell the format, and failing that its extension; anything else is taken for CSV.</summary>
    /// <exception cref="MatrixFormatException">The file is malformed.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static MatrixData Read(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (Directory.Exists(path))
        {
            throw new IOException($"'{path}' is a folder, not a file.");
        }

        using var stream =
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        return Read(stream, (stream.CanSeek ? Recognize(stream) : null) ?? Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".NPY" => MatrixFormat.Npy,
            ".MTX" or ".MM" => MatrixFormat.MatrixMarket,
            _ => MatrixFormat.Csv,
        });
    }

    /// <summary>Reads a stream, from its position, and leaves it open. It need not be seekable.</summary>
    /// <exception cref="MatrixFormatException">The contents are malformed.</exception>
    public static MatrixData Read(Stream stream, MatrixFormat format)
    {
        ArgumentNullException.ThrowIfNull(stream);
        if (format == MatrixFormat.Npy)
        {
            return NpyReader.Read(stream);
        }

        using var text = OpenText(stream);
        return format switch
        {
            MatrixFormat.MatrixMarket => MatrixMarketReader.Read(new TextLines(text)),
            MatrixFormat.Csv => CsvReader.Read(text),
            _ => throw new ArgumentOutOfRangeException(nameof(format), format, "This is not a MatrixFormat."),
        };
    }

    /// <summary>
    /// UTF-8, unless a byte-order mark says otherwise. Numbers are ASCII, so a legacy code page can only garble comments.
    /// </summary>
    private static StreamReader OpenText(Stream stream) =>
        new(stream, Encoding.UTF8, detectEncodingFromByteOrderMarks: true, BufferBytes, leaveOpen: true);

    private static MatrixFormat? Recognize(Stream stream)
    {
        var start = new byte[256];
        var length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        if (start is [0x1F, 0x8B, ..] or [(byte)'P', (byte)'K', 3, 4, ..])
        {
            throw new MatrixFormatException(
                "The file is a gzip or zip archive (such as .gz, .npz or .xlsx). Unpack it, or save it as .npy or CSV.");
        }

        using var text = OpenText(new MemoryStream(start, 0, length));
        return start.AsSpan().StartsWith(NpyHeader.Magic) ? MatrixFormat.Npy
            : MatrixMarketHeader.IsBanner(text.ReadToEnd()) ? MatrixFormat.MatrixMarket
            : null;
    }
}
