using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast;

/// <summary>Tells which kernels this process runs.</summary>
public static class Kernels
{
    /// <summary>
    /// The tier in use. Under Native AOT it is fixed at publish time, and is <see cref="KernelTier.Avx2"/> only
    /// where the host sets <c>IlcInstructionSet</c> to <c>x86-64-v3</c>.
    /// </summary>
    public static KernelTier Tier
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Avx2.IsSupported && Fma.IsSupported ? KernelTier.Avx2
            : Vector128.IsHardwareAccelerated ? KernelTier.Vector128
            : KernelTier.Scalar;
    }
}
