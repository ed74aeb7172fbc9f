using System.Globalization;
using System.Text;
using NativeRand.IO;

namespace NativeRand.Tests.IO;

public class TextFileTests
{
    private const string Banner = "%%MatrixMarket matrix ";

    [Theory]
    [InlineData(Banner + "array real skew-symmetric\n2 2\n-1", "0 1;-1 0")]
    [InlineData(Banner + "array integer symmetric\n2 2\n1\n2\n3\n", "1 2;2 3")]
    [InlineData(Banner + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", "0 1;1 1")]
    [InlineData("  %%matrixmarket MATRIX Coordinate Real General\r\n% note\r\n\r\n 1\t3 4\r\n1 1 12.\r\n\r\n1 2 -2.8E2\r\n1 3 1.5D+03\r\n1 1 .5\r\n", "12.5 -280 1500")]
    [InlineData("%%MatrixMarket vector coordinate real general\r3 1\r2 7\r", "0;7;0")]
    [InlineData("5.454,-1e3\n+2, 3 \n", "5.454 -1000;2 3")]
    [InlineData("0,12;0,13", "0.12 0.13")]
    [InlineData("\n1\t2,5\r\n\r\n3\t4\r\n\t\r\n", "1 2.5;3 4")]
    [InlineData("  1   2\n 30  40\n", "1 2;30 40")]
    [InlineData("\"1\",\"2\",\n3,4,\n", "1 2;3 4")]
    [InlineData("1\n2\n", "1;2")]
    public void TextIsReadAsMeantInEveryEncodingAndCulture(string text, string rows)
    {
        using var folder = new TemporaryFolder();
        var expected = Naive.Of(
            [.. rows.Split(';').Select(row => row.Split(' ').Select(x => (Complex)double.Parse(x, CultureInfo.InvariantCulture)).ToArray())]);
        var german = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (german.NumberFormat.NumberDecimalSeparator, german.NumberFormat.NumberGroupSeparator) = (",", ".");
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = german;
        try
        {
            foreach (var encoding in (Encoding[])[Encoding.ASCII, Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode])
            {
                File.WriteAllText(folder["matrix"], text, encoding);
                var a = MatrixFile.Read(folder["matrix"]);
                Check.Close(expected, Naive.Of(a.ToDense<double>()), 0);
                Check.Close(expected, Naive.Of(a.ToSparse<Complex>().ToDense()), 0);
            }
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData(Banner + "coordinate real general\r\n2 2 3\r\n\r\n1 1 1\r\n", "Line 4: the file ends after 1 of its 3 entries")]
    [InlineData(Banner + "coordinate real general\n9 9 2000000000\n", "ends after 0 of its 2000000000")]
    [InlineData(Banner + "array real general\n65536 65536\n", "Line 2: a dense 65536×65536")]
    [InlineData(Banner + "array real general\n40000 40000\n1\n", "ends after 1 of")]
    [InlineData(Banner + "coordinate real general\n2 2 1\n3 1 1\n", "Line 3: the row index is '3'")]
    [InlineData(Banner + "coordinate real general\n2 2 1\n1 1 1 2\n", "Line 3: '2' is more than")]
    [InlineData(Banner + "coordinate real general\n2 2 1\n1 1 1,5\n", "'1,5' is not a number")]
    [InlineData(Banner + "coordinate real general\n2 2 1\n1 1 1e310\n", "beyond the range of double")]
    [InlineData(Banner + "coordinate real symmetric\n2 3 0\n", "must be square")]
    [InlineData("1,2\n\n3\n", "Line 3: there are 1 values, but the first row has 2")]
    [InlineData("1,2,3\n4,,6\n", "Line 2: column 2 is empty")]
    [InlineData("a,b\n1,2\n", "Line 1: in column 1, 'a' is not a number")]
    [InlineData("1,5;2\n1.234;3\n", "on line 2 has a point")]
    [InlineData("1,234\t2\n", "decimals or thousands")]
    [InlineData("1\0,\02\0", "not text")]
    [InlineData(" \n", "no numbers")]
    public void BadTextNamesTheLineAndTheCauseWithoutALargeAllocation(string text, string cause)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        Check.Throws<MatrixFormatException>(cause, () => Read(text));
        Check.AtMost(GC.GetAllocatedBytesForCurrentThread() - before, 8 << 20);
    }

    [Fact]
    public void AnEndlessLineIsRefused()
    {
        Check.Throws<MatrixFormatException>(
            "Line 2: the line is longer", () => Read(Banner + "array real general\n" + new string('1', 2 << 20)));
        Check.Throws<MatrixFormatException>("does not end", () => Read("1,\"" + new string('1', 40 << 20)));
    }

    [Fact]
    public void LinesAreNotLostBetweenBuffers()
    {
        var a = Read(Banner + "array real general\r\n400000 1\r\n" + string.Join("\r\n", Enumerable.Range(0, 400_000))).ToDense<double>();
        Assert.True(a.Data.SequenceEqual(Enumerable.Range(0, 400_000).Select(i => (double)i)));
    }

    [Fact]
    public void ConversionsThatWouldLoseValuesAreRefused()
    {
        Check.Throws<InvalidCastException>(
            "cannot be read as Double", () => Read(Banner + "array complex general\n1 1\n1 2").ToDense<double>());
        Check.Throws<InvalidCastException>("beyond the range of Single", () => Read("1e300").ToDense<float>());
    }

    private static MatrixData Read(string text) =>
        MatrixFile.Read(
            new MemoryStream(Encoding.UTF8.GetBytes(text)), text.StartsWith('%') ? MatrixFormat.MatrixMarket : MatrixFormat.Csv);
}
