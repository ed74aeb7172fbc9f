using System.Text.Json;
using NativeRand.IO;

namespace NativeRand.Tests.IO;

public class OtherReadersFilesTests
{
    [Fact]
    public void ValidFilesAreReadAsSciPyReadsThem()
    {
        var files = JsonSerializer.Deserialize<Dictionary<string, Dictionary<string, double[][]>>>(
            File.ReadAllText(Repository.Data("formats/expected.json")))!;
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            var (real, imaginary) = (file.Value["real"], file.Value.GetValueOrDefault("imaginary"));
            var expected = Naive.Of(real.Length, real[0].Length, (i, j) => new(real[i][j], imaginary?[i][j] ?? 0));
            Check.Close(expected, Naive.Of(MatrixFile.Read(Repository.Data($"formats/{file.Key}")).ToDense<Complex>()), 0);
        });
    }

    [Fact]
    public void LenientFilesAreRead() =>
        Assert.All(Files("mtx/lenient"), file => Assert.Contains(MatrixFile.Read(file).ToDense<Complex>()[0, 0].Real, (double[])[1, 101]));

    [Fact]
    public void InvalidFilesAreRefusedWithTheirLine()
    {
        Assert.All(Files("mtx/invalid"), file => Check.Throws<MatrixFormatException>("Line ", () => MatrixFile.Read(file)));
        Assert.All(Files("npy/invalid"), file => Assert.Throws<MatrixFormatException>(() => MatrixFile.Read(file)));
    }

    private static string[] Files(string folder)
    {
        var files = Directory.GetFiles(Repository.Data($"formats/{folder}"));
        Assert.NotEmpty(files);
        return files;
    }
}
