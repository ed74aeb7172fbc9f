namespace NativeRand.IO;

/// <summary>The banner and the size line of a Matrix Market file.</summary>
/// <param name="IsVector">Whether each entry has one index only.</param>
/// <param name="IsCoordinate">Whether entries are listed by position, rather than all of them column by column.</param>
/// <param name="Field">What each entry holds.</param>
/// <param name="Symmetry">How the entries that are left out follow from those that are listed.</param>
/// <param name="Rows">The number of rows.</param>
/// <param name="Columns">The number of columns.</param>
/// <param name="Entries">The number of entry lines.</param>
internal sealed record MatrixMarketHeader(
    bool IsVector, bool IsCoordinate, MatrixMarketHeader.Value Field, MatrixMarketHeader.Mirror Symmetry, int Rows, int Columns,
    int Entries)
{
    private const string Banner = "MatrixMarket";

    internal enum Value
    {
        Real,
        Integer,
        Complex,
        Pattern,
    }

    internal enum Mirror
    {
        General,
        Symmetric,
        SkewSymmetric,
        Hermitian,
    }

    public static bool IsBanner(ReadOnlySpan<char> text) =>
        text.TrimStart() is ['%', ..] marked && marked.TrimStart('%').StartsWith(Banner, StringComparison.OrdinalIgnoreCase);

    public static MatrixMarketHeader Read(TextLines lines)
    {
        var line = lines.Next();
        var words = new Fields(line, lines);
        if (!IsBanner(line) || words.Word("banner").TrimStart('%').Length != Banner.Length)
        {
            throw lines.Error($"a Matrix Market file starts with the banner %%{Banner}, not {MatrixFormatException.Quote(line)}.");
        }

        var isVector = Choose(ref words, lines, "object", ("matrix", false), ("vector", true));
        var isCoordinate = Choose(ref words, lines, "format", ("coordinate", true), ("array", false));
        var field = Choose(
            ref words, lines, "field", ("real", Value.Real), ("double", Value.Real), ("integer", Value.Integer),
            ("unsigned-integer", Value.Integer), ("complex", Value.Complex), ("pattern", Value.Pattern));
        var symmetry = Choose(
            ref words, lines, "symmetry", ("general", Mirror.General), ("symmetric", Mirror.Symmetric),
            ("skew-symmetric", Mirror.SkewSymmetric), ("hermitian", Mirror.Hermitian));
        words.End();
        if (isVector && symmetry != Mirror.General)
        {
            throw lines.Error("the symmetry of a vector must be general.");
        }

        return field == Value.Pattern && !isCoordinate
            ? throw lines.Error("a pattern needs the coordinate format.")
            : new MatrixMarketHeader(isVector, isCoordinate, field, symmetry, 0, 0, 0).WithSizes(lines);
    }

    private static T Choose<T>(ref Fields words, TextLines lines, string what, params (string Word, T Meaning)[] choices)
    {
        var word = words.Word($"banner's {what}");
        foreach (var choice in choices)
        {
            if (word.Equals(choice.Word, StringComparison.OrdinalIgnoreCase))
            {
                return choice.Meaning;
            }
        }

        throw lines.Error(
            $"the {what} is {MatrixFormatException.Quote(word)}, but must be one of {string.Join(", ", choices.Select(c => c.Word))}.");
    }

    private MatrixMarketHeader WithSizes(TextLines lines)
    {
        if (!Fields.TryRead(lines, out var sizes))
        {
            throw lines.Error("the file ends before its size line.");
        }

        var rows = sizes.Integer("number of rows", 0, Array.MaxLength - 1);
        var columns = IsVector ? 1 : sizes.Integer("number of columns", 0, Array.MaxLength - 1);
        long entries = IsCoordinate ? sizes.Integer(
            "number of entries", 0, Symmetry == Mirror.General ? Array.MaxLength : Array.MaxLength / 2)
            : (long)rows * columns > Array.MaxLength ? throw lines.Error(
                $"a dense {rows}×{columns} matrix is beyond the {Array.MaxLength} entries of one array.")
            : Symmetry == Mirror.General ? rows * columns
            : rows * (rows + (Symmetry == Mirror.SkewSymmetric ? -1L : 1L)) / 2;
        sizes.End();
        return Symmetry != Mirror.General && rows != columns
            ? throw lines.Error($"a matrix with a symmetry must be square, not {rows}×{columns}.")
            : this with { Rows = rows, Columns = columns, Entries = (int)entries };
    }
}
