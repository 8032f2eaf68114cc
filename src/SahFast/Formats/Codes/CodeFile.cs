using System.Numerics.Tensors;

namespace SahFast.Formats;

/// <summary>
/// Binary codes made anywhere, read as <c>numpy.packbits</c> would have packed them: uint8, int8 as sentence-transformers
/// writes it (the byte minus 128), or bool with a value a bit.
/// </summary>
internal sealed class CodeFile : IDisposable
{
    private readonly NumericArray _array;
    private readonly bool _lowBitFirst;
    private readonly int _width;

    /// <param name="array">The stored codes, which this takes over.</param>
    /// <param name="bits">The code length, where it is known.</param>
    /// <param name="lowBitFirst">Whether bit 0 is the least significant of its byte, as in Faiss.</param>
    public CodeFile(NumericArray array, int? bits, bool lowBitFirst)
    {
        (_array, _lowBitFirst) = (array, lowBitFirst);
        if (array.Type.Size != 1 || !array.Type.IsNumber || array.Shape.Length is not (1 or 2))
        {
            throw array.Path.Error($"holds {array}, where codes (N×bytes of uint8 or int8, or N×bits of bool) are wanted");
        }

        (Count, long width) = array.Shape is [var length] ? (1L, length) : (array.Rows, array.RowLength);
        long stored = IsUnpacked ? width : width * 8;
        if (stored is < 1 or > Limits.MaxBits)
        {
            throw array.Path.Error($"holds codes of {stored} bits; a code has 1 to {Limits.MaxBits}");
        }

        (_width, Bits) = ((int)width, bits ?? (int)stored);
        if (_width != (IsUnpacked ? Bits : CodeBytes))
        {
            string hint = _width == Bits ? "; if each value is one bit, pack them with numpy.packbits(codes > 0, axis=1)" : "";
            throw array.Path.Error($"holds codes of {stored} bits ({array}), but {Bits} bits are wanted{hint}");
        }
    }

    public long Count { get; }

    public int Bits { get; }

    public int CodeBytes => (Bits + 7) / 8;

    private bool IsUnpacked => _array.Type.Kind == 'b';

    /// <summary>Fills <paramref name="codes"/> with whole codes from <paramref name="first"/> on.</summary>
    public void Read(long first, Span<byte> codes)
    {
        if (IsUnpacked)
        {
            Pack(first, codes);
            return;
        }

        if (_array.Type.Kind == 'i')
        {
            _array.ReadStored(first * _width, codes);
            TensorPrimitives.Xor<byte>(codes, 0x80, codes);
        }
        else
        {
            _array.ReadValues(first * _width, codes);
        }

        if (_lowBitFirst)
        {
            BitOrder.Reverse(codes);
        }

        RequireZeroPadding(first, codes);
    }

    public void Dispose() => _array.Dispose();

    private void Pack(long first, Span<byte> codes)
    {
        var values = new byte[codes.Length / CodeBytes * Bits];
        _array.ReadValues<byte>(first * Bits, values);
        codes.Clear();
        for (int at = 0; at < values.Length; at++)
        {
            (int row, int bit) = Math.DivRem(at, Bits);
            codes[(row * CodeBytes) + (bit / 8)] |= (byte)(values[at] == 0 ? 0 : 0x80 >> (bit % 8));
        }
    }

    private void RequireZeroPadding(long first, ReadOnlySpan<byte> codes)
    {
        int padding = Bits % 8 == 0 ? 0 : 0xFF >> (Bits % 8);
        for (int row = 0; padding != 0 && row < codes.Length / CodeBytes; row++)
        {
            if ((codes[((row + 1) * CodeBytes) - 1] & padding) != 0)
            {
                throw _array.Path.Error($"row {first + row} (counted from 0) has bits set past its {Bits}; is it in the other bit order?");
            }
        }
    }
}
