namespace SahFast.Tests.Runtime;

[Trait(Category.Name, Category.Kernel)]
public class KernelsTests
{
    // Without this, a renamed runtime switch would have CI test one tier three times.
    [Fact]
    public void Tier_IsTheOneThatTheRunAskedFor()
    {
        string usual = System.Runtime.Intrinsics.X86.Avx2.IsSupported ? "Avx2" : System.Numerics.Vector.IsHardwareAccelerated
            ? "Vector128"
            : "Scalar";
        Assert.Equal(Environment.GetEnvironmentVariable("SAHFAST_EXPECTED_TIER") ?? usual, Kernels.Tier.ToString());
    }
}
