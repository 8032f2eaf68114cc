using System.Runtime.Intrinsics.X86;

namespace SahFast;

/// <summary>Asks the processor what it has, since under Native AOT <c>IsSupported</c> tells only what was compiled in.</summary>
internal static class KernelSupport
{
    // Leaf 1, ECX: FMA, OSXSAVE and AVX. Leaf 7, EBX: AVX2, and AVX-512 F, DQ, BW and VL.
    private const int FmaAndAvx = (1 << 12) | (1 << 27) | (1 << 28);
    private const int Avx2Flag = 1 << 5;
    private const int Avx512Flags = (1 << 16) | (1 << 17) | (1 << 30) | (1 << 31);

    private const int StateLeaf = 0xD;
    private const int CompactsState = 1 << 1;
    private const int AvxStateBytes = 832;
    private const int Avx512StateBytes = 2432;

    public static KernelTier BestX86Tier()
    {
        if (X86Base.CpuId(0, 0).Eax < StateLeaf || (X86Base.CpuId(1, 0).Ecx & FmaAndAvx) != FmaAndAvx)
        {
            return KernelTier.Vector128;
        }

        int features = X86Base.CpuId(7, 0).Ebx;
        int saved = SavedStateBytes();
        if ((features & Avx2Flag) == 0 || saved < AvxStateBytes)
        {
            return KernelTier.Vector128;
        }

        return (features & Avx512Flags) == Avx512Flags && saved >= Avx512StateBytes ? KernelTier.Avx512 : KernelTier.Avx2;
    }

    // .NET has no XGETBV. The size of the state that the operating system saves for a thread shows which registers it has enabled.
    private static int SavedStateBytes()
    {
        (int forms, int compactBytes, _, _) = X86Base.CpuId(StateLeaf, 1);
        return (forms & CompactsState) != 0 ? compactBytes : X86Base.CpuId(StateLeaf, 0).Ebx;
    }
}
