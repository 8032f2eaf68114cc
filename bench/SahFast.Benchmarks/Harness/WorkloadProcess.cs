using System.Diagnostics;
using System.Globalization;

namespace SahFast.Benchmarks.Harness;

/// <summary>A running build of bench/SahFast.Workloads.</summary>
internal sealed class WorkloadProcess : IDisposable
{
    private readonly Process _process;

    private WorkloadProcess(string program, params string[] arguments)
    {
        _process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        BenchmarkException.ThrowUnless(ReadLine() == $"{Kernels.Tier}", $"{program} does not run the {Kernels.Tier} kernels.");
        Names = ReadLine().Split(' ');
    }

    public string[] Names { get; }

    /// <summary>What a call of the last workload allocated.</summary>
    public long Bytes { get; private set; }

    public static WorkloadProcess OnJit() => new("dotnet", Path.Combine(Publish("jit", "-p:PublishAot=false"), "SahFast.Workloads.dll"));

    public static WorkloadProcess OnAot() => new(Path.Combine(Publish("aot", "-p:IlcInstructionSet=x86-64-v3"), "SahFast.Workloads"));

    public double Time(string name)
    {
        _process.StandardInput.WriteLine(name);
        string[] answer = ReadLine().Split(' ');
        Bytes = long.Parse(answer[1], CultureInfo.InvariantCulture);
        return double.Parse(answer[0], CultureInfo.InvariantCulture);
    }

    public void Dispose()
    {
        _process.StandardInput.Close();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static string Publish(string build, string property)
    {
        string folder = Path.Combine(Repository.Root, "artifacts", $"workloads-{build}");
        string project = Path.Combine(Repository.Root, "bench", "SahFast.Workloads");
        ChildProcess.Run("dotnet", "publish", project, "-c", "Release", "-o", folder, property, "-p:RunAnalyzers=false");
        return folder;
    }

    private string ReadLine() => _process.StandardOutput.ReadLine() ?? throw new BenchmarkException("The workloads' process stopped.");
}
