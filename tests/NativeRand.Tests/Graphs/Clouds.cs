using NativeRand.Graphs;
using NativeRand.IO;

namespace NativeRand.Tests.Graphs;

/// <summary>Point clouds, and their neighbours by brute force.</summary>
internal static class Clouds
{
    /// <summary>Points that fill a few dimensions, turned into many.</summary>
    public static Naive Flat<T>(int count, int inner, int outer)
        where T : unmanaged, INumberBase<T> =>
        (Naive.Random<T>(count, inner, 1) * Naive.Random<T>(inner, outer, 2)).Rounded<T>();

    /// <summary>The 9×9 patches of a square of the photograph, this many to a side.</summary>
    public static DenseMatrix<float> Patches(int side)
    {
        var image = MatrixFile.Read(Repository.Data("dense/chelsea_green.npy")).ToDense<float>();
        return Naive.Of(side * side, 81, (i, j) => image[60 + (i / side) + (j / 9), 120 + (i % side) + (j % 9)]).To<float>();
    }

    public static double Distance(Naive a, int i, Naive b, int j)
    {
        double sum = 0;
        for (var k = 0; k < a.Columns; k++)
        {
            var difference = a[i, k] - b[j, k];
            sum += (difference.Real * difference.Real) + (difference.Imaginary * difference.Imaginary);
        }

        return Math.Sqrt(sum);
    }

    /// <summary>
    /// Checks that about a hundred of the lists are sorted, without repeats or the point itself, and have true distances. Returns
    /// their recall.
    /// </summary>
    public static double Recall<T>(Naive points, NeighborsResult found, double scale = 1)
    {
        var (count, rounding) = (found.Indices.Columns, 16 * Check.Epsilon<T>());
        return Enumerable.Range(0, points.Rows).Where(i => i % (1 + (points.Rows / 128)) == 0).Average(i =>
        {
            var (indices, distances) = (found.Indices.Span.Row(i).ToArray(), found.Distances.Span.Row(i).ToArray());
            double[] all = [.. Enumerable.Range(0, points.Rows).Select(j => scale * Distance(points, i, points, j))];
            Assert.Equal(count + 1, indices.Append(i).Distinct().Count());
            Assert.Equal(distances.Order(), distances);
            Check.Close([.. indices.Select(j => all[j])], distances, rounding);
            var last = all.Order().ElementAt(count);
            return indices.Count(j => all[j] <= last * (1 + rounding)) / (double)count;
        });
    }
}
