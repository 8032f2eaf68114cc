namespace SahFast;

/// <summary>The instruction sets that the kernels are written for, slowest first.</summary>
public enum KernelTier
{
    /// <summary>No vector instructions.</summary>
    Scalar,

    /// <summary>Portable 128-bit vectors: Arm NEON, or x86 without AVX2.</summary>
    Vector128,

    /// <summary>AVX2 with FMA.</summary>
    Avx2,

    /// <summary>AVX-512 F, BW, DQ and VL, on top of AVX2 with FMA.</summary>
    Avx512,
}
