using System.Globalization;

namespace NativeRand.IO;

/// <summary>The words of one line of a Matrix Market file, read in turn.</summary>
internal ref struct Fields(ReadOnlySpan<char> line, TextLines lines)
{
    private ReadOnlySpan<char> _rest = line;

    /// <summary>The next line that is neither blank nor a comment. False at the end of the file.</summary>
    public static bool TryRead(TextLines lines, out Fields fields)
    {
        var line = lines.Next();
        while (line.StartsWith('%'))
        {
            line = lines.Next();
        }

        fields = new(line, lines);
        return !line.IsEmpty;
    }

    public ReadOnlySpan<char> Word(string what)
    {
        var length = 0;
        while (length < _rest.Length && !char.IsWhiteSpace(_rest[length]))
        {
            length++;
        }

        var word = _rest[..length];
        _rest = _rest[length..].TrimStart();
        return length > 0 ? word : throw lines.Error($"the {what} is missing.");
    }

    public int Integer(string what, int least, int most)
    {
        var word = Word(what);
        return int.TryParse(
            word, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value) && value >= least && value <= most
            ? value
            : throw lines.Error($"the {what} is {MatrixFormatException.Quote(word)}, but must be a whole number from {least} to {most}.");
    }

    public double Real(string what) =>
        NumberText.Parse(Word(what), out var value) is { } fault ? throw lines.Error($"the {what} {fault}.") : value;

    /// <summary>A value of an integer matrix, rounded to double.</summary>
    public double Whole()
    {
        var copy = this;
        var word = copy.Word("value");
        var value = Real("value");
        return double.IsInteger(value) && value >= long.MinValue && value <= ulong.MaxValue
            ? value
            : throw lines.Error($"the value {MatrixFormatException.Quote(word)} is not a 64-bit integer, as the banner says it is.");
    }

    public readonly void End()
    {
        if (!_rest.IsEmpty && _rest[0] != '%')
        {
            throw lines.Error($"{MatrixFormatException.Quote(_rest)} is more than the banner leads one to expect on this line.");
        }
    }
}
