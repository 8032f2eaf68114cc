namespace SahFast.Formats;

/// <summary>Tells the form of codes by their type, the length that is wanted, and their first values.</summary>
internal static class CodeForms
{
    // Packed bytes are not all 0 and 1 by chance over this many.
    private const int TellingValues = 32;

    public static CodeForm Of(NumericArray array, int? bits)
    {
        if (!array.Type.IsNumber || array.Shape.Length is not (1 or 2) || array.RowLength > Limits.MaxBits)
        {
            throw NotCodes(array);
        }

        long width = array.Shape is [var length] ? length : array.RowLength;
        var sample = new double[Math.Min(array.Rows, (1 << 14) / Math.Max(1, array.RowLength)) * array.RowLength];
        if (sample.Length > 0)
        {
            array.Read<double>(0, sample);
        }

        bool twoValues = sample.All(value => value is 0 or 1) || sample.All(value => value is -1 or 1);
        bool fitsBytes = bits is null || width == (bits + 7) / 8;
        if (array.Type.Kind == 'b' || (twoValues && IsOneValueABit(array, sample, width, bits)))
        {
            return CodeForm.Bits;
        }

        if (array.Type.Size == 1)
        {
            return array.Type.Kind == 'u' ? CodeForm.Bytes : CodeForm.OffsetBytes;
        }

        // Bytes that went through a list or through text come back in a wider type.
        bool mayBeBytes = fitsBytes && (array.Type.IsFloat || bits is not null || (array.RowLength > 1 && sample.Length >= 8))
            && sample.All(double.IsInteger) && sample.Any(value => Math.Abs(value) > 1);
        if (mayBeBytes && sample.All(value => value is >= 0 and <= 255))
        {
            return CodeForm.Bytes;
        }

        if (mayBeBytes && sample.All(value => value is >= -128 and <= 127))
        {
            return CodeForm.OffsetBytes;
        }

        bool threeValues = !twoValues && array.RowLength > 1 && sample.All(value => value is -1 or 0 or 1);
        return array.Type.IsFloat || threeValues ? throw NotCodes(array) : CodeForm.Words;
    }

    private static bool IsOneValueABit(NumericArray array, double[] sample, long width, int? bits)
    {
        if (bits is not null)
        {
            return width == bits && (bits > 1 || array.Type.Size > 1);
        }

        return array.Type.Size > 1 ? width > 1 : width > 1 && sample.Length >= TellingValues && sample.Distinct().Count() == 2;
    }

    private static InvalidDataException NotCodes(NumericArray array) => array.Path.Error(
        $"holds {array}, where codes are wanted: packed bytes, 64-bit integers, or for each bit a 0 or 1 (or -1 or 1)");
}
