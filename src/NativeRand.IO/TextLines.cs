namespace NativeRand.IO;

/// <summary>Reads numbered lines, ended by LF, CRLF or CR, without a string for each and without trusting them to end.</summary>
internal sealed class TextLines(TextReader reader)
{
    /// <summary>The longest line. Matrix Market's own limit is 1024 characters, which comments often exceed.</summary>
    public const int Longest = 1 << 20;

    private readonly char[] _buffer = new char[Longest + 1];
    private int _start;
    private int _end;
    private bool _afterReturn;

    /// <summary>The number of the last line read, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>The next line that is not blank, trimmed; empty at the end of the text. It is valid until the next call.</summary>
    public ReadOnlySpan<char> Next()
    {
        while (true)
        {
            var unread = _buffer.AsSpan(_start.._end);
            var length = unread.IndexOfAny('\n', '\r');
            if (length < 0 && Refill())
            {
                continue;
            }

            if (length < 0 && _start == _end)
            {
                return [];
            }

            var line = _buffer.AsSpan(_start, length < 0 ? _end - _start : length);
            var ending = length < 0 ? '\0' : unread[length];
            Number += _afterReturn && line.IsEmpty && ending == '\n' ? 0 : 1;
            _afterReturn = ending == '\r';
            _start = Math.Min(_end, _start + line.Length + 1);
            if (!(line = line.Trim()).IsEmpty)
            {
                return line;
            }
        }
    }

    public MatrixFormatException Error(string message) => new(Math.Max(Number, 1), message);

    private bool Refill()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        if (_end == _buffer.Length)
        {
            throw new MatrixFormatException(Number + 1, $"the line is longer than {Longest} characters.");
        }

        var read = reader.ReadBlock(_buffer.AsSpan(_end));
        _end += read;
        return read > 0;
    }
}
