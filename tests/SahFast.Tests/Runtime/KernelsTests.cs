using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast.Tests.Runtime;

[Trait(Category.Name, Category.Kernel)]
public class KernelsTests
{
    // Without this, a renamed runtime switch would have CI test one tier four times.
    [Fact]
    public void Tier_IsTheOneThatTheRunAskedFor()
    {
        string usual = (Vector512.IsHardwareAccelerated, Avx2.IsSupported, Vector128.IsHardwareAccelerated) switch
        {
            (true, _, _) => "Avx512",
            (_, true, _) => "Avx2",
            (_, _, true) => "Vector128",
            _ => "Scalar",
        };
        Assert.Equal(Environment.GetEnvironmentVariable("SAHFAST_EXPECTED_TIER") ?? usual, Kernels.Tier.ToString());
    }

    // The runs that switch tiers off are the ones in which the two differ.
    [CpuIdFact]
    public void BestTierOfProcessor_IsWhatLinuxReports()
    {
        string listed = File.ReadLines("/proc/cpuinfo").First(line => line.StartsWith("flags", StringComparison.Ordinal));
        HashSet<string> flags = [.. listed.Split(' ')];
        KernelTier expected = flags.IsSupersetOf(["avx2", "fma"]) ? KernelTier.Avx2 : KernelTier.Vector128;
        if (flags.IsSupersetOf(["avx512f", "avx512bw", "avx512dq", "avx512vl"]))
        {
            expected = KernelTier.Avx512;
        }

        Assert.Equal(expected, Kernels.BestTierOfProcessor);
    }

    private sealed class CpuIdFactAttribute : FactAttribute
    {
        public CpuIdFactAttribute() =>
            Skip = OperatingSystem.IsLinux() && X86Base.IsSupported ? null : "It needs CPUID, and /proc/cpuinfo to compare with.";
    }
}
