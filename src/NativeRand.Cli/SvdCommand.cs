using System.CommandLine;
using System.Text.Json.Nodes;
using NativeRand.IO;
using NativeRand.LowRank;
using NativeRand.Sketching;

namespace NativeRand.Cli;

/// <summary><c>nativerand svd</c>.</summary>
internal sealed class SvdCommand : IMatrixCommand
{
    private static SvdOptions Defaults => default;

    private readonly Argument<string> _file = Options.File("file", "The matrix: .npy, Matrix Market or CSV");
    private readonly Option<int?> _rank = Options.Count("--rank", "How many singular values", 1);
    private readonly Option<SvdMethod?> _method =
        Options.Choice(
            "--method", "The algorithm [default: krylov]", ("krylov", SvdMethod.BlockKrylov), ("subspace", SvdMethod.SubspaceIteration));
    private readonly Option<double?> _valueTolerance =
        Options.Fraction("--value-tolerance", $"The relative error wanted in each singular value [default: {Defaults.ValueTolerance}]");
    private readonly Option<int?> _maxPasses =
        Options.Count("--max-passes", $"krylov: the most passes over the matrix [default: {Defaults.MaxPasses}]", 2);
    private readonly Option<int?> _oversampling =
        Options.Count("--oversampling", $"subspace: vectors beyond the rank [default: {Defaults.Oversampling}]", 0);
    private readonly Option<int?> _powerIterations =
        Options.Count("--power-iterations", $"subspace: power steps [default: {Defaults.PowerIterations}]", 0);
    private readonly Option<SketchKind?> _sketch = Options.Sketch("subspace: the kind of sketch");

    public static Command Create() => new SvdCommand().Define();

    public void Run<T>(Job job, MatrixData a)
        where T : unmanaged, INumberBase<T>
    {
        var (arguments, matrix) = (job.Arguments, a.ToOperator<T>());
        var options = new SvdOptions
        {
            Method = arguments.GetValue(_method) ?? Defaults.Method,
            ValueTolerance = arguments.GetValue(_valueTolerance) ?? Defaults.ValueTolerance,
            MaxPasses = arguments.GetValue(_maxPasses) ?? Defaults.MaxPasses,
            Oversampling = arguments.GetValue(_oversampling) ?? Defaults.Oversampling,
            PowerIterations = arguments.GetValue(_powerIterations) ?? Defaults.PowerIterations,
            Sketch = arguments.GetValue(_sketch) ?? Defaults.Sketch,
            Seed = job.Seed,
        };
        var rank = arguments.GetRequiredValue(_rank).GetValueOrDefault();
        var svd = job.Measure(progress => RandomizedSvd.Compute(matrix, rank, options with { Progress = progress }), svd => svd.Report);

        job.Save("U", path => Npy.Write(path, svd.U));
        job.Save("S", path => Npy.Write<double>(path, svd.SingularValues));
        job.Save("V", path => Npy.Write(path, svd.V));
        job.Summary["singularValues"] = new JsonArray([.. svd.SingularValues.Select(value => JsonValue.Create(value))]);
    }

    private Command Define()
    {
        _rank.Required = true;
        var command = new Command("svd", "Truncated SVD. Writes U, S and V with A ≈ U·diag(S)·Vᴴ.")
        {
            _file, _rank, _method, _valueTolerance, _maxPasses, _oversampling, _powerIterations, _sketch,
        };
        command.Validators.Add(result =>
        {
            var isSubspace = result.GetResult(_method) is { Tokens: [{ Value: "subspace" }] };
            foreach (var option in isSubspace ? [_maxPasses] : (Option[])[_oversampling, _powerIterations, _sketch])
            {
                if (result.GetResult(option) is not null)
                {
                    result.AddError($"{option.Name} has an effect only with --method {(isSubspace ? "krylov" : "subspace")}.");
                }
            }
        });
        return Job.Define(command, job => ((IMatrixCommand)this).Dispatch(job, job.Read(_file)));
    }
}
