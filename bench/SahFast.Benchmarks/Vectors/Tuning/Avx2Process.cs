using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace SahFast.Benchmarks.Vectors;

/// <summary>Our search in a second process, whose JIT is denied AVX-512, and so runs the kernels of the default AOT build.</summary>
internal sealed class Avx2Process : IDisposable
{
    public const string Name = "SahFast, AVX2";

    private readonly Process _process;

    public Avx2Process(VectorSet set)
    {
        _process = Process.Start(new ProcessStartInfo("dotnet", ChildProcess.ArgumentsToRun(Serve, set.Name, $"{set.Hits}"))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["DOTNET_EnableAVX512"] = "0" },
        })!;
        BenchmarkException.ThrowUnless(ReadLine() == $"{KernelTier.Avx2}", "The second process does not run the AVX2 kernels.");
    }

    public double SecondsPerQuery(Entry entry)
    {
        _process.StandardInput.WriteLine(JsonSerializer.Serialize(new Request(entry.Point, entry.Batch)));
        return double.Parse(ReadLine(), CultureInfo.InvariantCulture);
    }

    public void Dispose()
    {
        _process.StandardInput.Close();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static string Serve(string[] arguments)
    {
        var index = new OurIndex(VectorSets.Named(arguments[0]).WithHits(int.Parse(arguments[1], CultureInfo.InvariantCulture)));
        using OurSearch search = index.Open();
        search.WarmUp();
        Console.WriteLine(Kernels.Tier);
        while (Console.ReadLine() is { } line)
        {
            Request request = JsonSerializer.Deserialize<Request>(line)!;
            Console.WriteLine(new Entry(index, search, request.Point, request.Batch).SecondsPerQuery());
        }

        return "";
    }

    private string ReadLine() => _process.StandardOutput.ReadLine() ?? throw new BenchmarkException("The AVX2 process stopped.");

    private sealed record Request(OperatingPoint Point, int Batch);
}
