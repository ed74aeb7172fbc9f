using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace NativeRand.Benchmarks;

/// <summary>A Python process that runs the peers on the system's OpenBLAS. It stays alive, so that the two sides can take turns.</summary>
internal sealed class Peer : IDisposable
{
    private const string Advice =
        "The peers need Python with NumPy, SciPy, scikit-learn, OpenBLAS and FFTW. On Debian: " +
        "sudo apt-get install python3-sklearn libopenblas0-pthread libfftw3-double3. NATIVERAND_PYTHON names another interpreter.";

    private readonly Process _python;

    public Peer()
    {
        var interpreter =
            Environment.GetEnvironmentVariable("NATIVERAND_PYTHON") ?? (File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3");
        var script = Path.Combine(AppContext.BaseDirectory, "peers", "serve.py");
        try
        {
            _python =
                Process.Start(new ProcessStartInfo(interpreter, [script]) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        }
        catch (Win32Exception failure)
        {
            throw new IOException(Advice, failure);
        }
    }

    /// <summary>Calls a function of the peers with named arguments.</summary>
    public Trial Call(string function, JsonObject arguments)
    {
        _python.StandardInput.WriteLine(new JsonObject { ["function"] = function, ["arguments"] = arguments.DeepClone() }.ToJsonString());
        var reply = _python.StandardOutput.ReadLine() ?? throw new IOException($"The peer stopped. {Advice}");
        return JsonSerializer.Deserialize<Trial>(reply, JsonSerializerOptions.Web)!;
    }

    public void Dispose()
    {
        _python.StandardInput.Close();
        _python.WaitForExit();
        _python.Dispose();
    }
}
