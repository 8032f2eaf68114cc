using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SahFast.Search.Cells;

/// <summary>The running products of some rows of a <see cref="ByteMatrix"/>, in one register.</summary>
internal unsafe interface IPairSums
{
    static abstract int Rows { get; }

    /// <summary>Adds each row's two entries times the two 16-bit values in <paramref name="pair"/>.</summary>
    void Add(sbyte* entries, int pair);

    void Store(float* steps, float factor, float* products);
}

internal unsafe struct PairSums512 : IPairSums
{
    private Vector512<int> _sums;

    public static int Rows => 16;

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int pair) => _sums += Avx512BW.IsSupported
        ? Avx512BW.MultiplyAddAdjacent(Avx512BW.ConvertToVector512Int16(Vector256.Load(entries)), Vector512.Create(pair).AsInt16())
        : Vector512.Create(PairSums256.Products(entries, pair), PairSums256.Products(entries + 16, pair));

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(float* steps, float factor, float* products) =>
        (Vector512.ConvertToSingle(_sums) * Vector512.Load(steps) * factor).Store(products);
}

internal unsafe struct PairSums256 : IPairSums
{
    private Vector256<int> _sums;

    public static int Rows => 8;

    [MethodImpl(AggressiveInlining)]
    public static Vector256<int> Products(sbyte* entries, int pair) => Avx2.IsSupported
        ? Avx2.MultiplyAddAdjacent(Avx2.ConvertToVector256Int16(entries), Vector256.Create(pair).AsInt16())
        : Vector256.Create(PairSums128.Products(entries, pair), PairSums128.Products(entries + 8, pair));

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int pair) => _sums += Products(entries, pair);

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(float* steps, float factor, float* products) =>
        (Vector256.ConvertToSingle(_sums) * Vector256.Load(steps) * factor).Store(products);
}

internal unsafe struct PairSums128 : IPairSums
{
    private Vector128<int> _sums;

    public static int Rows => 4;

    [MethodImpl(AggressiveInlining)]
    public static Vector128<int> Products(sbyte* entries, int pair)
    {
        Vector128<int> both = Vector128.WidenLower(Vector128.CreateScalar(Unsafe.ReadUnaligned<long>(entries)).AsSByte()).AsInt32();
        return (((both << 16) >> 16) * (short)pair) + ((both >> 16) * (pair >> 16));
    }

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int pair) => _sums += Products(entries, pair);

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(float* steps, float factor, float* products) =>
        (Vector128.ConvertToSingle(_sums) * Vector128.Load(steps) * factor).Store(products);
}

internal unsafe struct PairSumsScalar : IPairSums
{
    private int _sum;

    public static int Rows => 1;

    [MethodImpl(AggressiveInlining)]
    public void Add(sbyte* entries, int pair) => _sum += (entries[0] * (short)pair) + (entries[1] * (pair >> 16));

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(float* steps, float factor, float* products) => *products = _sum * *steps * factor;
}
