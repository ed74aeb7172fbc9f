using System.Diagnostics.CodeAnalysis;

namespace NativeRand.IO;

/// <summary>Shows the start of a text, then reads the whole of it, for streams that cannot seek.</summary>
internal sealed class PeekingReader : TextReader
{
    private const int Peeked = 1 << 16;

    [SuppressMessage("Usage", "CA2213", Justification = "The caller owns it.")]
    private readonly TextReader _rest;
    private ReadOnlyMemory<char> _start;

    public PeekingReader(TextReader text)
    {
        var start = new char[Peeked];
        _rest = text;
        _start = start.AsMemory(0, text.ReadBlock(start));
        var trimmed = _start.Span.TrimStart();
        FirstLine = new(trimmed.IndexOfAny('\n', '\r') is >= 0 and var end ? trimmed[..end].TrimEnd() : trimmed.TrimEnd());
        if (_start.Span.Contains('\0'))
        {
            throw new MatrixFormatException(
                "The file is not text: it is binary, or UTF-16 without a byte-order mark. Save it as UTF-8 CSV or as .npy.");
        }
    }

    /// <summary>The first line that is not blank, trimmed, and cut short if it is very long.</summary>
    public string FirstLine { get; }

    public override int Read()
    {
        Span<char> one = stackalloc char[1];
        return Read(one) == 1 ? one[0] : -1;
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        if (_start.IsEmpty)
        {
            return _rest.Read(buffer);
        }

        var count = Math.Min(buffer.Length, _start.Length);
        _start.Span[..count].CopyTo(buffer);
        _start = _start[count..];
        return count;
    }
}
