using System.Text.Json;
using System.Text.Json.Nodes;

namespace NativeRand.Tests;

/// <summary>The public matrices, and what LAPACK and ARPACK found of them.</summary>
internal static class RealMatrices
{
    public static TheoryData<string> Names =>
    [
        "dense/chelsea_green.npy", "dense/optdigits_train.csv",
        .. ((string[])[
            "494_bus", "Franz6_id1959_aug", "GD06_theory", "PGPgiantcompo", "Ragusa16", "ash219", "bcspwr10", "bcsstk13", "fe_4elt2",
            "illc1033", "lp_e226", "qc324", "usroads", "well1850", "west0479", "young1c"]).Select(name => $"matrices/{name}.mtx"),
    ];

    public static TValue? Expected<TValue>(string name, string fact) =>
        JsonNode.Parse(File.ReadAllText(Repository.Data("expected.json")))![name]![fact].Deserialize<TValue>();
}
