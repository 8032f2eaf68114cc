using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast;

/// <summary>Tells which kernels this process runs.</summary>
public static class Kernels
{
    /// <summary>
    /// The tier in use. Under Native AOT it is fixed at publish time by the host's <c>IlcInstructionSet</c>:
    /// <c>x86-64-v3</c> gives <see cref="KernelTier.Avx2"/>, and <c>x86-64-v4</c> gives <see cref="KernelTier.Avx512"/>.
    /// </summary>
    public static KernelTier Tier
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (Avx2.IsSupported && Fma.IsSupported)
            {
                return UsesAvx512 ? KernelTier.Avx512 : KernelTier.Avx2;
            }

            return Vector128.IsHardwareAccelerated ? KernelTier.Vector128 : KernelTier.Scalar;
        }
    }

    /// <summary>Whether <see cref="Tier"/> is <see cref="KernelTier.Avx512"/>. It compiles to a constant.</summary>
    internal static bool UsesAvx512
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector512.IsHardwareAccelerated && Avx512F.VL.IsSupported && Avx512BW.IsSupported && Avx512DQ.IsSupported;
    }

    /// <summary>The best tier that this processor and operating system could run, whatever this process was compiled for.</summary>
    internal static KernelTier BestTierOfProcessor => X86Base.IsSupported ? KernelSupport.BestX86Tier() : Tier;
}
