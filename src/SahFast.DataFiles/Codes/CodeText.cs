using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>Codes written as hex, as strings of 0 and 1, or as decimal integers of 64 bits. The whole column settles which.</summary>
internal static class CodeText
{
    // 2^64 has 20 digits.
    private const int MaxDecimalDigits = 20;

    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789abcdefABCDEF");

    /// <summary>Whether a cell may be a whole code, and not one bit or byte of it.</summary>
    public static bool IsCode(string cell) =>
        Split(cell) is ({ Length: > 0 } digits, var radix) && (radix != 0 || digits.TrimStart('-').Length >= 4)
        && (!digits.AsSpan().ContainsAnyExcept(HexDigits) || NumberText.IsDigits(digits));

    /// <summary>Goes through <paramref name="entries"/> twice: to learn their form, and to pack them.</summary>
    public static NumericArray Pack(IEnumerable<ListEntry> entries, InputPath path, int? bits, bool lowBitFirst, ReadOptions options)
    {
        (int radix, int length, bool pads) = Survey(entries, path, bits, options);
        int stored = radix switch
        {
            2 => length,
            16 => 4 * length,
            _ => 64,
        };
        if (stored > Limits.MaxBits || (bits is { } wanted && stored != wanted && (radix == 2 || stored != (wanted + 7) / 8 * 8)))
        {
            throw path.Error($"holds codes of {stored} bits, but {(bits is null ? $"at most {Limits.MaxBits}" : bits)} bits are wanted");
        }

        // A length that is not whole bytes is handed on as one value a bit.
        bool packs = stored % 8 == 0;
        var code = new byte[(stored + 7) / 8];
        var pending = new ArrayBufferWriter<byte>();
        long rows = 0;
        Spool spool = Spool.Fill(spool =>
        {
            foreach (ListEntry entry in entries)
            {
                string digits = Split(entry.Text).Digits;
                if (radix != 10 && digits.Length != length && !pads)
                {
                    throw path.Error($"{entry.Place}: {Quote.Of(entry.Text)} has {digits.Length} digits, and the longest code has "
                        + $"{length}; were leading zeros lost?");
                }

                if (!TryParse(radix == 10 ? digits : digits.PadLeft(length, '0'), radix, lowBitFirst, code))
                {
                    throw path.Error($"{entry.Place}: {Quote.Of(entry.Text)} does not fit a code of {stored} bits");
                }

                pending.Write(packs ? code : Unpack(code, stored));
                if (++rows % 4096 == 0)
                {
                    spool.Append(pending.WrittenSpan);
                    pending.ResetWrittenCount();
                }
            }

            spool.Append(pending.WrittenSpan);
        });
        return new NumericArray(path, spool, packs
            ? new ArrayLayout(ElementType.UInt8, [rows, code.Length]) { Meaning = ArrayMeaning.PackedCodes }
            : new ArrayLayout(new ElementType('b', 1), [rows, stored]));
    }

    private static byte[] Unpack(byte[] code, int bits) =>
        [.. Enumerable.Range(0, bits).Select(bit => (byte)((code[bit / 8] >> (7 - (bit % 8))) & 1))];

    // The radix is 0 where no prefix marks it. PostgreSQL writes \x before bytes.
    private static (string Digits, int Radix) Split(string text) => text.Trim() switch
    {
        ['0' or '\\', 'x' or 'X', .. var digits] => (digits, 16),
        ['b' or 'B', '\'', .. var digits, '\''] => (digits, 0),

        // Hex of up to 64 bits may start with 0b by chance; longer text with nothing but 0 and 1 after it does not.
        ['0', 'b', .. { Length: > 14 } digits] when !digits.AsSpan().ContainsAnyExcept('0', '1') => (digits, 2),
        var digits => (digits, 0),
    };

    private static (int Radix, int Length, bool Pads) Survey(IEnumerable<ListEntry> entries, InputPath path, int? bits, ReadOptions options)
    {
        int longest = 0;
        int shortest = int.MaxValue;
        int marked = -1;
        bool binary = true;
        bool numeric = true;
        bool leadingZero = false;
        foreach (ListEntry entry in entries)
        {
            (string digits, int radix) = Split(entry.Text);
            if (digits.Length == 0 || (digits.AsSpan().ContainsAnyExcept(HexDigits) && !NumberText.IsDigits(digits)))
            {
                throw path.Error($"{entry.Place}: {Quote.Of(entry.Text)} is not a code: hex, 0s and 1s, or an integer with every digit");
            }

            longest = Math.Max(longest, digits.Length);
            shortest = Math.Min(shortest, digits.Length);
            marked = marked < 0 || marked == radix ? radix : 0;
            binary &= !digits.AsSpan().ContainsAnyExcept('0', '1');
            numeric &= NumberText.IsDigits(digits);
            leadingZero |= digits is ['0', _, ..];
        }

        if (marked > 0)
        {
            // Python's hex() and bin() drop leading zeros.
            int digitBits = marked == 2 ? 1 : 4;
            int whole = bits ?? (shortest == longest ? longest * digitBits : ((longest * digitBits) + 7) / 8 * 8);
            return (marked, Math.Max(longest, (whole + digitBits - 1) / digitBits), true);
        }

        bool fitsHex = shortest == longest && (bits is null ? leadingZero || longest is 16 or > MaxDecimalDigits : bits == 4 * longest);
        if (longest == 0)
        {
            throw path.Error("holds no codes");
        }

        if (binary && !(fitsHex && bits is not null) && (shortest == longest || longest > MaxDecimalDigits))
        {
            return (2, longest, false);
        }

        if (!numeric)
        {
            return (16, longest, false);
        }

        if (fitsHex || longest < 17)
        {
            options.Notice?.Invoke($"{path}: its codes have only the digits 0 to 9, and are read as {(fitsHex ? "hex" : "decimal")}");
        }

        return (fitsHex ? 16 : 10, longest, false);
    }

    private static bool TryParse(string digits, int radix, bool lowBitFirst, Span<byte> code)
    {
        if (radix == 2)
        {
            code.Clear();
            for (int bit = 0; bit < digits.Length; bit++)
            {
                code[bit / 8] |= (byte)(digits[bit] == '1' ? 0x80 >> (bit % 8) : 0);
            }

            return true;
        }

        bool parsed;
        if (radix == 16)
        {
            parsed = Convert.FromHexString(digits.Length % 2 == 0 ? digits : digits + "0", code, out _, out _) == OperationStatus.Done;
        }
        else
        {
            parsed = Int128.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out Int128 number)
                && number >= long.MinValue && number <= ulong.MaxValue;
            BinaryPrimitives.WriteUInt64BigEndian(code, lowBitFirst ? BinaryPrimitives.ReverseEndianness((ulong)number) : (ulong)number);
        }

        if (lowBitFirst)
        {
            BitOrder.Reverse(code);
        }

        return parsed;
    }
}
