namespace SahFast.Hashing;

/// <summary>
/// An item's scale s and constant K in one word. The whole word is K as a float, and its low byte, which is noise to K, is s.
/// </summary>
internal static class ItemTerms
{
    /// <summary>The bits of the least scale, 2⁻⁹. There are 16 steps an octave, up to 2⁷.</summary>
    public const uint ScaleBase = 118u << 23;

    private const int StepShift = 19;
    private const float MaxConstant = 1e37f;

    public static float Scale(uint terms) => BitConverter.UInt32BitsToSingle(((terms & 0xFF) << StepShift) + ScaleBase);

    public static float Constant(uint terms) => BitConverter.UInt32BitsToSingle(terms);

    public static float RoundScale(float scale) => Scale(StepOf(scale));

    /// <summary>A constant that overflowed becomes the largest, so that its item ranks last.</summary>
    public static float Bounded(float constant) => Math.Abs(constant) < MaxConstant ? constant : MaxConstant;

    public static uint Pack(float scale, float constant)
    {
        uint step = StepOf(scale);
        uint bits = BitConverter.SingleToUInt32Bits(Bounded(constant));
        uint nearest = (uint)Math.Max(0, (int)(bits & int.MaxValue) + 0x80 - (int)step) & ~0xFFu;
        return (bits & 0x8000_0000) | nearest | step;
    }

    private static uint StepOf(float scale) => scale > Scale(0)
        ? Math.Min(0xFF, (BitConverter.SingleToUInt32Bits(scale) - ScaleBase + (1u << (StepShift - 1))) >> StepShift)
        : 0;
}
