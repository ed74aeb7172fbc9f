using NativeRand.Graphs;

namespace NativeRand.Tests.Graphs;

/// <summary>A plain list of edges, and what the definitions say of it.</summary>
internal sealed record Network(int Vertices, (int From, int To, double Weight)[] Edges)
{
    /// <summary>Loops, repeated edges and isolated vertices come by chance.</summary>
    public static Network Random(int vertices, int edges, int seed, double decades = 2)
    {
        var random = new Random(seed);
        return new(vertices, [.. Enumerable.Range(0, vertices == 0 ? 0 : edges).Select(
            _ => (random.Next(vertices), random.Next(vertices), Math.Pow(10, decades * (random.NextDouble() - 0.5))))]);
    }

    public static Network Grid(int width, int height, double decades = 0)
    {
        var (random, all) = (new Random(1), Enumerable.Range(0, width * height));
        var pairs = all.Where(i => i % width > 0).Select(i => (i - 1, i)).Concat(all.Skip(width).Select(i => (i - width, i)));
        return new(width * height, [.. pairs.Select(pair => (pair.Item1, pair.Item2, Math.Pow(10, decades * random.NextDouble())))]);
    }

    public Network Scaled(double factor) => new(Vertices, [.. Edges.Select(edge => edge with { Weight = edge.Weight * factor })]);

    public Graph ToGraph() => Graph.FromEdges(
        Vertices, [.. Edges.Select(edge => edge.From)], [.. Edges.Select(edge => edge.To)], [.. Edges.Select(edge => edge.Weight)]);

    public Naive Laplacian() => Times(Naive.Identity(Vertices));

    public Naive Adjacency()
    {
        var laplacian = Laplacian();
        return Naive.Of(Vertices, Vertices, (i, j) => i == j ? 0 : -laplacian[i, j]);
    }

    /// <summary>L·X.</summary>
    public Naive Times(Naive x)
    {
        var y = new Naive(Vertices, x.Columns);
        foreach (var (from, to, weight) in Edges)
        {
            for (var j = 0; j < x.Columns; j++)
            {
                y[from, j] += weight * (x[from, j] - x[to, j]);
                y[to, j] += weight * (x[to, j] - x[from, j]);
            }
        }

        return y;
    }

    /// <summary>The least vertex of each vertex's component, by union and find.</summary>
    public int[] Roots()
    {
        int[] parents = [.. Enumerable.Range(0, Vertices)];
        foreach (var (from, to, _) in Edges)
        {
            var (first, second) = (Find(from), Find(to));
            parents[Math.Max(first, second)] = Math.Min(first, second);
        }

        return [.. Enumerable.Range(0, Vertices).Select(Find)];

        int Find(int vertex)
        {
            while (parents[vertex] != vertex)
            {
                vertex = parents[vertex] = parents[parents[vertex]];
            }

            return vertex;
        }
    }

    /// <summary>Each column less its mean on each component.</summary>
    public Naive Centered(Naive x)
    {
        var (roots, sums) = (Roots(), new Naive(Vertices, x.Columns));
        var sizes = roots.CountBy(root => root).ToDictionary();
        for (var j = 0; j < x.Columns; j++)
        {
            for (var i = 0; i < Vertices; i++)
            {
                sums[roots[i], j] += x[i, j];
            }
        }

        return Naive.Of(Vertices, x.Columns, (i, j) => x[i, j] - (sums[roots[i], j] / sizes[roots[i]]));
    }

    public Naive BalancedSides<T>(int columns = 1, int seed = 1) => Centered(Naive.Random<T>(Vertices, columns, seed));

    public double Residual(Naive x, Naive b) => (b - Times(x)).Norm / b.Norm;
}
