using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using BenchmarkDotNet.Toolchains.NativeAot;
using Perfolizer.Horology;

namespace SahFast.Benchmarks.Harness;

/// <summary>BenchmarkDotNet's settings: short jobs that count allocations.</summary>
internal static class MicrobenchmarkConfig
{
    public const string JitJob = "JIT";
    public const string AotJob = "Native AOT";

    private static Job Short => Job.Default.WithWarmupCount(3).WithIterationCount(7).WithIterationTime(TimeInterval.FromMilliseconds(100));

    public static ManualConfig Jit() => ManualConfig.CreateMinimumViable()
        .AddDiagnoser(MemoryDiagnoser.Default)
        .AddJob(Short.WithToolchain(new InProcessEmitToolchain(TimeSpan.FromHours(1), logOutput: true)).WithId(JitJob))
        .WithArtifactsPath(Path.Combine(Repository.Root, "artifacts", "BenchmarkDotNet"));

    public static ManualConfig Both() => Jit()
        .AddJob(Short.WithId(AotJob).WithMsBuildArguments("/p:RunAnalyzers=false").WithToolchain(
            NativeAotToolchain.CreateBuilder().UseNuGet().IlcInstructionSet("x86-64-v3").TargetFrameworkMoniker("net10.0").ToToolchain()))
        .WithBuildTimeout(TimeSpan.FromHours(1));
}
