using System.Buffers;
using System.Runtime.CompilerServices;

namespace SahFast.Imaging.Decoding;

/// <summary>
/// One Huffman code of a JPEG. A symbol holds a run of zero coefficients in its high four bits, and in its low four the number of
/// bits of the coefficient that follows.
/// </summary>
internal sealed class HuffmanTable
{
    public const int BlockValues = 64;

    private const int WindowBits = 12;
    private const int LongestCode = 16;
    private const int SixteenZeros = 0xF0;
    private const int EndsBlock = 2 * BlockValues;

    // By the next window of bits: the first code, and all the codes that lie whole in it.
    private readonly Code[] _codes = new Code[1 << WindowBits];
    private readonly Leap[] _leaps = new Leap[1 << WindowBits];

    // The codes that are longer than the window, by their 16 bits less _firstLong.
    private readonly Code[] _longCodes;
    private readonly int _firstLong;

    private HuffmanTable(ReadOnlySpan<Code> bySixteenBits, int firstLong)
    {
        _firstLong = firstLong;
        _longCodes = bySixteenBits[firstLong..].ToArray();
        for (int window = 0; window < firstLong >> (LongestCode - WindowBits); window++)
        {
            _codes[window] = bySixteenBits[window << (LongestCode - WindowBits)];
        }

        for (int window = 0; window < _leaps.Length; window++)
        {
            _leaps[window] = LeapOver(window);
        }
    }

    /// <summary>Whether bits that are no code have been met.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>The code with so many symbols of each length from 1 to 16, or null if there can be none.</summary>
    public static HuffmanTable? TryCreate(ReadOnlySpan<byte> counts, ReadOnlySpan<byte> symbols)
    {
        Code[] bySixteenBits = ArrayPool<Code>.Shared.Rent(1 << LongestCode);
        Span<Code> free = bySixteenBits.AsSpan(0, 1 << LongestCode);
        int firstLong = 0;
        for (int length = 1, next = 0; length <= LongestCode; length++)
        {
            int share = 1 << (LongestCode - length);
            if (counts[length - 1] * share > free.Length)
            {
                return null;
            }

            for (int count = counts[length - 1]; count > 0; count--, free = free[share..])
            {
                free[..share].Fill(new Code((byte)length, symbols[next++]));
            }

            firstLong = length <= WindowBits ? (1 << LongestCode) - free.Length : firstLong;
        }

        free.Clear();
        var table = new HuffmanTable(bySixteenBits.AsSpan(0, 1 << LongestCode), firstLong);
        ArrayPool<Code>.Shared.Return(bySixteenBits);
        return table;
    }

    /// <summary>How far a symbol moves on among a block's coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Advance(int symbol) => (symbol & 0xF) != 0 || symbol == SixteenZeros ? (symbol >> 4) + 1 : EndsBlock;

    /// <summary>The next symbol, with its coefficient's bits left ready.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeSymbol(ref JpegBits bits)
    {
        bits.Refill();
        Code code = _codes[bits.Peek(WindowBits)];
        if (code.Length == 0)
        {
            code = _longCodes[(int)bits.Peek(LongestCode) - _firstLong];
            HasFailed |= code.Length == 0;
        }

        bits.Skip(code.Length);
        return code.Symbol;
    }

    /// <summary>Passes over the 63 coefficients of a block's detail, several at a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SkipDetail(ref JpegBits bits)
    {
        Leap[] leaps = _leaps;
        for (int next = 1; next < BlockValues;)
        {
            bits.Refill();
            Leap leap = leaps[bits.Peek(WindowBits)];

            // A block whose last coefficient is not zero has no end symbol, so a leap must not reach it.
            if (((next + leap.Values) & BlockValues) == 0)
            {
                bits.Skip(leap.Bits);
                next += leap.Values;
                continue;
            }

            int symbol = TakeSymbol(ref bits);
            bits.Skip(symbol & 0xF);
            next += Advance(symbol);
        }
    }

    private Leap LeapOver(int window)
    {
        int bits = 0, values = 0;
        while (bits < WindowBits && values < BlockValues - 16)
        {
            Code code = _codes[(window << bits) & ((1 << WindowBits) - 1)];
            if (code.Length == 0 || bits + code.Length > WindowBits)
            {
                break;
            }

            bits += code.Length + (code.Symbol & 0xF);
            values += Advance(code.Symbol);
        }

        return new Leap((byte)bits, (byte)(bits == 0 ? BlockValues : values));
    }

    private readonly record struct Code(byte Length, byte Symbol);

    private readonly record struct Leap(byte Bits, byte Values);
}
