using System.Numerics;
using NativeRand;
using ScottPlot;
using SkiaSharp;

namespace Images;

/// <summary>Grey images as row-major matrices with entries from 0 to 1: read, generated and drawn.</summary>
internal static class Pictures
{
    private const int TileSize = 240;

    /// <summary>Reads an image, and resizes it if a side is given.</summary>
    public static DenseMatrix<float> Read(string path, int? side = null)
    {
        using var original = SKBitmap.Decode(path) ?? throw new IOException($"'{path}' is no image that can be read.");
        using var image = original.Resize(
            new SKSizeI(side ?? original.Width, side ?? original.Height), new SKSamplingOptions(SKFilterMode.Linear, SKMipmapMode.Linear));
        return new(
            [.. image.Pixels.Select(pixel => ((0.299f * pixel.Red) + (0.587f * pixel.Green) + (0.114f * pixel.Blue)) / 255)],
            image.Height,
            image.Width,
            MatrixLayout.RowMajor);
    }

    /// <summary>Samples a function of x and y, which run from −1 to 1 rightwards and downwards.</summary>
    public static DenseMatrix<float> Generate(int side, Func<double, double, double> shade) =>
        new(
            [.. Enumerable.Range(0, side * side).Select(k => (float)shade((2.0 * (k % side) / side) - 1, (2.0 * (k / side) / side) - 1))],
            side,
            side,
            MatrixLayout.RowMajor);

    /// <summary>The Mandelbrot set, which has detail at every scale.</summary>
    public static DenseMatrix<float> Fractal(int side) => Generate(side, (x, y) =>
    {
        var (z, steps) = (Complex.Zero, 0);
        for (; steps < 60 && z.Magnitude < 2; steps++)
        {
            z = (z * z) + new Complex((1.3 * x) - 0.7, 1.3 * y);
        }

        return Math.Sqrt(steps / 60.0);
    });

    /// <summary>Saves some images side by side, four to a row.</summary>
    public static void Save(string path, IReadOnlyList<(string Title, DenseMatrix<float> Image)> tiles)
    {
        var (multiplot, rows) = (new Multiplot(), (tiles.Count + 3) / 4);
        multiplot.AddPlots(tiles.Count);
        multiplot.Layout = new ScottPlot.MultiplotLayouts.Grid(rows, 4);
        foreach (var ((title, image), plot) in tiles.Zip(multiplot.GetPlots()))
        {
            var values = new double[image.Rows, image.Columns];
            for (var k = 0; k < values.Length; k++)
            {
                values[k / image.Columns, k % image.Columns] = image[k / image.Columns, k % image.Columns];
            }

            plot.Add.Heatmap(values).Colormap = new ScottPlot.Colormaps.Grayscale();
            plot.HideAxesAndGrid();
            plot.Axes.Margins(0, 0);
            plot.Title(title);
        }

        multiplot.SavePng(path, 4 * TileSize, rows * (TileSize + 30));
    }
}
