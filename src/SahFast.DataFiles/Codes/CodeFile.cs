using System.Numerics.Tensors;

namespace SahFast.Formats;

/// <summary>Binary codes made anywhere, in any <see cref="CodeForm"/>, read as <c>numpy.packbits</c> would have packed them.</summary>
internal sealed class CodeFile : IDisposable
{
    private const int BlockValues = 1 << 16;

    private readonly NumericArray _array;
    private readonly CodeForm _form;
    private readonly bool _lowBitFirst;
    private readonly int _width;
    private double? _clearBit;

    /// <param name="array">The stored codes, which this takes over.</param>
    /// <param name="bits">The code length, where it is known.</param>
    /// <param name="lowBitFirst">Whether bit 0 is the least significant of its byte or word, as in Faiss.</param>
    public CodeFile(NumericArray array, int? bits, bool lowBitFirst)
    {
        _array = array;
        _form = array.Meaning == ArrayMeaning.PackedCodes ? CodeForm.Bytes : CodeForms.Of(array, bits);
        _lowBitFirst = lowBitFirst;
        (Count, long width) = array.Shape is [var length] && _form != CodeForm.Words ? (1L, length) : (array.Rows, array.RowLength);
        long stored = width * _form switch
        {
            CodeForm.Bits => 1,
            CodeForm.Words => 8 * array.Type.Size,
            _ => 8,
        };
        if (stored is < 1 or > Limits.MaxBits)
        {
            throw array.Path.Error($"holds codes of {stored} bits; a code has 1 to {Limits.MaxBits}");
        }

        _width = (int)width;
        Bits = bits ?? (int)stored;
        if (stored != (_form == CodeForm.Bits ? Bits : 8 * CodeBytes))
        {
            string hint = _width == Bits ? "; if each value is one bit, pack them with numpy.packbits(codes > 0, axis=1)" : "";
            throw array.Path.Error($"holds codes of {stored} bits ({array}), but {Bits} bits are wanted{hint}");
        }
    }

    public long Count { get; }

    public int Bits { get; }

    public int CodeBytes => (Bits + 7) / 8;

    /// <summary>Opens codes held as an array or as text, and tells of a form that only their values showed.</summary>
    public static CodeFile Open(string path, int? bits, bool lowBitFirst, ReadOptions options) =>
        Ownership.Pass(CodeSources.Open(path, bits, lowBitFirst, options), array =>
        {
            var file = new CodeFile(array, bits, lowBitFirst && array.Meaning != ArrayMeaning.PackedCodes);
            string? guess = file._form switch
            {
                CodeForm.Bits when array.Type is { Size: 1, Kind: not 'b' } => "one bit",
                CodeForm.Bytes when array.Type.Size > 1 => "a byte of 8 bits",
                CodeForm.OffsetBytes when array.Type.Size > 1 => "a byte of 8 bits, less 128",
                _ => null,
            };
            if (guess is not null && (bits is null || array is { Shape.Length: 1, Type.Size: 8 }))
            {
                options.Notice?.Invoke($"{path}: taking each value for {guess}, so a code has {file.Bits} bits");
            }

            return file;
        });

    /// <summary>Fills <paramref name="codes"/> with whole codes from <paramref name="first"/> on.</summary>
    public void Read(long first, Span<byte> codes)
    {
        if (_form == CodeForm.Words)
        {
            ReadWords(first, codes);
        }
        else if (_form == CodeForm.Bits || _array.Type.Size > 1)
        {
            ReadValueByValue(first, codes);
        }
        else if (_form == CodeForm.OffsetBytes)
        {
            _array.ReadStored(first * _width, codes);
            TensorPrimitives.Xor<byte>(codes, 0x80, codes);
        }
        else
        {
            _array.ReadValues(first * _width, codes);
        }

        if (_lowBitFirst && _form != CodeForm.Bits)
        {
            BitOrder.Reverse(codes);
        }

        RequireZeroPadding(first, codes);
    }

    public void Dispose() => _array.Dispose();

    private void ReadWords(long first, Span<byte> codes)
    {
        ElementType type = _array.Type;
        _array.ReadUnconverted(first * _width, codes);
        if (type.BigEndian == _lowBitFirst)
        {
            type.Swap(codes);
        }
    }

    private void ReadValueByValue(long first, Span<byte> codes)
    {
        int count = codes.Length / CodeBytes;
        int step = Math.Min(count, BlockValues / _width);
        var block = new double[step * _width];
        codes.Clear();
        for (int done = 0; done < count; done += step)
        {
            Span<double> values = block.AsSpan(0, Math.Min(step, count - done) * _width);
            _array.ReadValues((first + done) * _width, values);
            for (int row = 0; row < values.Length / _width; row++)
            {
                Pack(values.Slice(row * _width, _width), codes.Slice((done + row) * CodeBytes, CodeBytes), first + done + row);
            }
        }
    }

    private void Pack(ReadOnlySpan<double> values, Span<byte> code, long row)
    {
        for (int at = 0; at < values.Length; at++)
        {
            double value = values[at] + (_form == CodeForm.OffsetBytes ? 128 : 0);
            if (_form == CodeForm.Bits && IsBit(value))
            {
                code[at / 8] |= (byte)(value > 0 ? 0x80 >> (at % 8) : 0);
            }
            else if (_form != CodeForm.Bits && value is >= 0 and <= 255 && double.IsInteger(value))
            {
                code[at] = (byte)value;
            }
            else
            {
                string form = _form == CodeForm.Bits ? "two values, one a bit" : "bytes";
                throw _array.Path.Error($"row {row} (counted from 0) holds {values[at]}, but the first rows hold {form}");
            }
        }
    }

    private bool IsBit(double value) => value == 1 || _array.Type.Kind == 'b' || (value is 0 or -1 && value == (_clearBit ??= value));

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
