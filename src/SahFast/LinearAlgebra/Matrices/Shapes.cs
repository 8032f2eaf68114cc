namespace SahFast.LinearAlgebra;

internal static class Shapes
{
    /// <summary>Guards the unchecked kernels against operands that do not fit each other.</summary>
    public static void Require(bool fits, string rule)
    {
        if (!fits)
        {
            throw new ArgumentException(rule);
        }
    }

    public static int DivideUp(int value, int divisor) => (int)(((long)value + divisor - 1) / divisor);

    public static int RoundUp(int value, int multiple) => DivideUp(value, multiple) * multiple;
}
