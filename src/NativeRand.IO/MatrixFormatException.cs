namespace NativeRand.IO;

/// <summary>A file is not a matrix in its format, or is beyond a documented limit. The message says where and why.</summary>
public sealed class MatrixFormatException : FormatException
{
    internal MatrixFormatException(string message)
        : base(message)
    {
    }

    internal MatrixFormatException(long line, string message, Exception? cause = null)
        : base($"Line {line}: {message}", cause)
    {
    }

    /// <summary>Text from a file, made short and safe to print.</summary>
    internal static string Quote(ReadOnlySpan<char> text)
    {
        const int Longest = 40;
        var shown = string.Concat(text[..Math.Min(text.Length, Longest)].ToArray().Select(c => char.IsControl(c) ? '?' : c));
        return text.Length > Longest ? $"'{shown}…'" : $"'{shown}'";
    }
}
