using System.Diagnostics;
using System.Text.Json;

namespace SahFast.Benchmarks.Harness;

/// <summary>What a peer's function returned, and the seconds that it took by the peer's own clock.</summary>
internal sealed record PeerAnswer(double Seconds, JsonElement Result);

/// <summary>A running script of bench/peers/ that ends in <c>peer.serve(...)</c>. It keeps its state between calls.</summary>
internal sealed class PythonPeer : IDisposable
{
    // Debian's NumPy, SciPy, Faiss and OpenCV belong to the system's interpreter, which need not be the first on the PATH.
    private const string Interpreter = "/usr/bin/python3";

    private readonly Process _process;

    public PythonPeer(string script, int threads = 1)
    {
        _process = Process.Start(new ProcessStartInfo(Interpreter, [Path.Combine(Repository.Root, "bench", "peers", script)])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = $"{threads}", ["OMP_NUM_THREADS"] = $"{threads}" },
        })!;
    }

    public PeerAnswer Call(string function, params object[] arguments)
    {
        _process.StandardInput.WriteLine(JsonSerializer.Serialize(new { function, arguments }));
        string answer = _process.StandardOutput.ReadLine()
            ?? throw new BenchmarkException($"The peer stopped in {function}. If a module is missing, run bench/install-peers.");
        return JsonSerializer.Deserialize<PeerAnswer>(answer, JsonSerializerOptions.Web)!;
    }

    public void Dispose()
    {
        _process.StandardInput.Close();
        _process.WaitForExit();
        _process.Dispose();
    }
}
