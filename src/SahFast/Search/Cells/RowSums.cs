using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SahFast.Search.Cells;

/// <summary>The running products of some rows of a <see cref="ByteMatrix"/>, in registers.</summary>
internal unsafe interface IRowSums
{
    static abstract int Rows { get; }

    /// <summary>Adds each row's four entries times the four bytes of <paramref name="values"/>, which are below 128.</summary>
    void Add(sbyte* entries, int values);

    void Store(int* sums);
}

/// <remarks>The JIT keeps a struct of one such vector in memory, and one of two in registers.</remarks>
internal unsafe struct RowSums512 : IRowSums
{
    private Vector512<int> _first;
    private Vector512<int> _second;

    public static int Rows => 32;

    [MethodImpl(AggressiveInlining)]
    public static Vector512<int> Products(sbyte* entries, int values) => Avx512BW.IsSupported
        ? Avx512BW.MultiplyAddAdjacent(
            Avx512BW.MultiplyAddAdjacent(Vector512.Create(values).AsByte(), Vector512.Load(entries)), Vector512<short>.One)
        : Vector512.Create(RowSums256.Products(entries, values), RowSums256.Products(entries + 32, values));

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int values)
    {
        _first += Products(entries, values);
        _second += Products(entries + 64, values);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int* sums)
    {
        _first.Store(sums);
        _second.Store(sums + 16);
    }
}

internal unsafe struct RowSums256 : IRowSums
{
    private Vector256<int> _first;
    private Vector256<int> _second;
    private Vector256<int> _third;
    private Vector256<int> _fourth;

    public static int Rows => 32;

    [MethodImpl(AggressiveInlining)]
    public static Vector256<int> Products(sbyte* entries, int values) => Avx2.IsSupported
        ? Avx2.MultiplyAddAdjacent(
            Avx2.MultiplyAddAdjacent(Vector256.Create(values).AsByte(), Vector256.Load(entries)), Vector256<short>.One)
        : Vector256.Create(RowSums128.Products(entries, values), RowSums128.Products(entries + 16, values));

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int values)
    {
        _first += Products(entries, values);
        _second += Products(entries + 32, values);
        _third += Products(entries + 64, values);
        _fourth += Products(entries + 96, values);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int* sums)
    {
        _first.Store(sums);
        _second.Store(sums + 8);
        _third.Store(sums + 16);
        _fourth.Store(sums + 24);
    }
}

/// <summary>One instruction in place of three. Native AOT detects it at run time, unlike AVX-512.</summary>
internal unsafe struct RowSumsVnni : IRowSums
{
    private Vector256<int> _first;
    private Vector256<int> _second;
    private Vector256<int> _third;
    private Vector256<int> _fourth;

    public static int Rows => 32;

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int values)
    {
        Vector256<byte> four = Vector256.Create(values).AsByte();
        _first = AvxVnni.MultiplyWideningAndAdd(_first, four, Vector256.Load(entries));
        _second = AvxVnni.MultiplyWideningAndAdd(_second, four, Vector256.Load(entries + 32));
        _third = AvxVnni.MultiplyWideningAndAdd(_third, four, Vector256.Load(entries + 64));
        _fourth = AvxVnni.MultiplyWideningAndAdd(_fourth, four, Vector256.Load(entries + 96));
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int* sums)
    {
        _first.Store(sums);
        _second.Store(sums + 8);
        _third.Store(sums + 16);
        _fourth.Store(sums + 24);
    }
}

/// <summary>Arm's <c>sdot</c>, in place of the portable form's nine instructions. Native AOT detects it at run time.</summary>
internal unsafe struct RowSumsDot : IRowSums
{
    private Vector128<int> _first;
    private Vector128<int> _second;
    private Vector128<int> _third;
    private Vector128<int> _fourth;

    public static int Rows => 16;

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int values)
    {
        Vector128<sbyte> four = Vector128.Create(values).AsSByte();
        _first = Dp.DotProduct(_first, four, Vector128.Load(entries));
        _second = Dp.DotProduct(_second, four, Vector128.Load(entries + 16));
        _third = Dp.DotProduct(_third, four, Vector128.Load(entries + 32));
        _fourth = Dp.DotProduct(_fourth, four, Vector128.Load(entries + 48));
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int* sums)
    {
        _first.Store(sums);
        _second.Store(sums + 4);
        _third.Store(sums + 8);
        _fourth.Store(sums + 12);
    }
}

internal unsafe struct RowSums128 : IRowSums
{
    private Vector128<int> _first;
    private Vector128<int> _second;

    public static int Rows => 8;

    [MethodImpl(AggressiveInlining)]
    public static Vector128<int> Products(sbyte* entries, int values)
    {
        Vector128<short> pairs = Vector128.Load(entries).AsInt16();
        Vector128<short> weights = Vector128.Create(values).AsInt16();
        Vector128<short> lowProducts = ((pairs << 8) >> 8) * (weights & Vector128.Create((short)255));
        Vector128<int> halves = (lowProducts + ((pairs >> 8) * (weights >> 8))).AsInt32();
        return ((halves << 16) >> 16) + (halves >> 16);
    }

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int values)
    {
        _first += Products(entries, values);
        _second += Products(entries + 16, values);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int* sums)
    {
        _first.Store(sums);
        _second.Store(sums + 4);
    }
}

internal unsafe struct RowSumsScalar : IRowSums
{
    private int _sum;

    public static int Rows => 1;

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int values) => _sum += (entries[0] * (byte)values) + (entries[1] * (byte)(values >> 8))
        + (entries[2] * (byte)(values >> 16)) + (entries[3] * (values >> 24));

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int* sums) => *sums = _sum;
}
