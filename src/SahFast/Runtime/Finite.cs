using System.Globalization;
using System.Numerics.Tensors;

namespace SahFast;

/// <summary>Refuses NaN and infinity at the public boundary.</summary>
internal static class Finite
{
    /// <summary>Throws <see cref="InvalidDataException"/> naming the first bad row, counted from <paramref name="firstRow"/>.</summary>
    public static void Require(ReadOnlySpan<float> rows, int columns, long firstRow = 0)
    {
        if (rows.IsEmpty || TensorPrimitives.IsFiniteAll(rows))
        {
            return;
        }

        int at = 0;
        while (float.IsFinite(rows[at]))
        {
            at++;
        }

        string kind = float.IsNaN(rows[at]) ? "NaN" : "infinity";
        throw new InvalidDataException(string.Create(
            CultureInfo.InvariantCulture, $"row {firstRow + (at / columns)} holds {kind} in column {at % columns} (both counted from 0)"));
    }
}
