using System.Globalization;

namespace NativeRand.IO;

/// <summary>Parses real numbers as programs of any language write them, correctly rounded.</summary>
internal static class NumberText
{
    private const int LongestRespelling = 512;

    /// <summary>Returns null on success, and otherwise what is wrong with the text.</summary>
    /// <remarks>NaN and infinities that are spelled out are read as such. Digits that overflow a double are an error.</remarks>
    public static string? Parse(ReadOnlySpan<char> text, out double value, bool decimalComma = false)
    {
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) &&
            !TryRespelled(text, decimalComma, out value))
        {
            return $"{MatrixFormatException.Quote(text)} is not a number";
        }

        return double.IsInfinity(value) && text.ContainsAnyInRange('0', '9')
            ? $"{MatrixFormatException.Quote(text)} is beyond the range of double"
            : null;
    }

    /// <summary>Fortran's D exponent, the typographic minus, C's "inf", and a decimal comma where it is allowed.</summary>
    private static bool TryRespelled(ReadOnlySpan<char> text, bool decimalComma, out double value)
    {
        value = 0;
        if (text.Length > LongestRespelling)
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        for (var i = 0; i < text.Length; i++)
        {
            plain[i] = text[i] switch
            {
                'd' or 'D' => 'e',
                '−' => '-',
                ',' when decimalComma => '.',
                var other => char.ToLowerInvariant(other),
            };
        }

        value = plain is "-inf" ? double.NegativeInfinity : double.PositiveInfinity;
        return plain is "inf" or "+inf" or "-inf" || double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }
}
