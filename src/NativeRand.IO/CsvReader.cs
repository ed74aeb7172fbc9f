using nietras.SeparatedValues;

namespace NativeRand.IO;

/// <summary>Reads a table of numbers, one matrix row to a line. The first line that is not blank shows the separator.</summary>
internal sealed class CsvReader
{
    private readonly List<double> _values = [];
    private readonly char _separator;
    private (long Line, string Text)? _firstPoint, _firstComma;
    private bool _commaIsDecimal;

    private CsvReader(char separator) => (_separator, _commaIsDecimal) = (separator, separator == ';');

    public static MatrixData Read(TextReader text)
    {
        using var peeking = new PeekingReader(text);
        var first = peeking.FirstLine;

        // A comma beside a semicolon or a tab is a decimal comma.
        var separator = first.Contains(';') ? ';' : first.Contains('\t') ? '\t' : first.Contains(',') || !first.Contains(' ') ? ',' : ' ';
        return new CsvReader(separator).ReadRows(peeking);
    }

    private DenseData<double> ReadRows(TextReader text)
    {
        var (rows, columns, line) = (0, 0, 0L);
        try
        {
            using var reader = Sep.New(_separator).Reader(
                options => options with { HasHeader = false, DisableColCountCheck = true, Unescape = true }).From(text);
            foreach (var row in reader)
            {
                line = row.RowIndex + 1L;
                var count = ReadRow(row, line);
                if (count > 0 && rows++ > 0 && count != columns)
                {
                    throw new MatrixFormatException(line, $"there are {count} values, but the first row has {columns}.");
                }

                columns = Math.Max(columns, count);
            }
        }
        catch (Exception failure) when (failure is NotSupportedException or InvalidDataException)
        {
            throw new MatrixFormatException(line + 1, "the row does not end within 16 million characters. Is a quote left open?", failure);
        }

        RequireOneDecimalMark();
        return rows > 0
            ? new(new([.. _values], rows, columns, MatrixLayout.RowMajor))
            : throw new MatrixFormatException("The file holds no numbers.");
    }

    /// <summary>Returns the number of values. Empty cells may end a row, as spreadsheets pad them, or make up a whole one.</summary>
    private int ReadRow(SepReader.Row row, long line)
    {
        var (count, firstEmpty) = (0, -1);
        for (var column = 0; column < row.ColCount; column++)
        {
            var cell = row[column].Span.Trim();
            if (cell.IsEmpty)
            {
                firstEmpty = firstEmpty < 0 && _separator != ' ' ? column : firstEmpty;
                continue;
            }

            if (firstEmpty >= 0)
            {
                throw new MatrixFormatException(line, $"column {firstEmpty + 1} is empty.");
            }

            if (NumberText.Parse(cell, out var value, decimalComma: _separator != ',') is { } fault)
            {
                throw new MatrixFormatException(
                    line, $"in column {count + 1}, {fault}. The file must hold numbers only, without a header or row names.");
            }

            if (_values.Count == Array.MaxLength)
            {
                throw new MatrixFormatException(line, $"the table is beyond the {Array.MaxLength} entries of one array.");
            }

            NoteDecimalMark(cell, line);
            _values.Add(value);
            count++;
        }

        return count;
    }

    private void NoteDecimalMark(ReadOnlySpan<char> cell, long line)
    {
        if (_separator == ',')
        {
            return;
        }

        if (cell.IndexOf(',') is >= 0 and var comma)
        {
            _firstComma ??= (line, MatrixFormatException.Quote(cell));
            _commaIsDecimal |= cell.Length - comma != 4 || cell[..comma].TrimStart("+-") is "" or ['0', ..] or { Length: > 3 };
        }
        else if (cell.Contains('.'))
        {
            _firstPoint ??= (line, MatrixFormatException.Quote(cell));
        }
    }

    /// <summary>A mark that groups thousands would be read as a decimal mark, a thousand times too small.</summary>
    private void RequireOneDecimalMark()
    {
        if (_firstComma is var (line, text) && (_firstPoint is not null || !_commaIsDecimal))
        {
            var doubt = _firstPoint is var (pointLine, pointText)
                ? $"but {pointText} on line {pointLine} has a point"
                : "which could mark decimals or thousands";
            throw new MatrixFormatException(
                line, $"{text} has a comma, {doubt}. Save the file with decimal points and no thousands separators.");
        }
    }
}
