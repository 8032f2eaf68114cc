using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SahFast.LinearAlgebra;
using SahFast.Search.Scanning;

namespace SahFast.Search.Cells;

/// <summary>Hands out a query's cells, the most promising first, sorting only as many as are asked for.</summary>
internal sealed class CellOrder(int cells)
{
    // Up to here, counting each key's rank with vectors beats a sort, whose every other branch is mispredicted.
    private const int MostCounted = 192;

    private readonly float[] _counted = new float[MostCounted + Vector<float>.Count];
    private readonly int[] _ranked = new int[MostCounted];
    private readonly float[] _keys = new float[cells];
    private readonly Hit[] _found = new Hit[cells];
    private readonly int[] _taken = new int[cells];
    private int _count;
    private float _least;
    private float _greatest;

    /// <summary>To be filled before <see cref="Start"/>. A lower key comes first.</summary>
    public Span<float> Keys => _keys;

    /// <summary>The cells handed out so far.</summary>
    public ReadOnlySpan<int> Taken => _taken.AsSpan(0, _count);

    public int Left => cells - _count;

    /// <summary>The key of the cell that would be handed out next.</summary>
    public float NextKey => Selection.Extremes(_keys).Least;

    public void Start()
    {
        _count = 0;
        (_least, _greatest) = Selection.Extremes(_keys);
    }

    /// <summary>The next cells, in order.</summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<int> Take(int count)
    {
        count = Math.Min(count, Left);
        float threshold = count == Left
            ? float.MaxValue
            : Selection.Threshold(_keys, count, count + (count / 8), _least, _greatest).Threshold;
        Span<Hit> found = _found.AsSpan(0, ListWithin(threshold));
        if (found.Length < count)
        {
            throw CellQuery.Overflow();
        }

        bool counts = Vector.IsHardwareAccelerated && found.Length <= MostCounted;
        if (counts)
        {
            RankByCounting(found);
        }
        else
        {
            HitOrder.Sort(found);
        }

        Span<int> taken = _taken.AsSpan(_count, count);
        for (int at = 0; at < taken.Length; at++)
        {
            taken[at] = counts ? _ranked[at] : (int)found[at].Id;
            _keys[taken[at]] = float.PositiveInfinity;
        }

        _count += count;
        return taken;
    }

    [MethodImpl(Simd.Hot)]
    private void RankByCounting(ReadOnlySpan<Hit> found)
    {
        Span<float> keys = _counted.AsSpan(0, Shapes.RoundUp(found.Length, Vector<float>.Count));
        keys[found.Length..].Fill(float.PositiveInfinity);
        for (int at = 0; at < found.Length; at++)
        {
            keys[at] = _keys[found[at].Id];
        }

        Span<int> ranked = _ranked.AsSpan(0, found.Length);
        ranked.Fill(-1);
        ReadOnlySpan<Vector<float>> parts = MemoryMarshal.Cast<float, Vector<float>>(keys);
        for (int at = 0; at < found.Length; at++)
        {
            var key = new Vector<float>(keys[at]);
            Vector<int> below = default;
            foreach (Vector<float> part in parts)
            {
                below -= Vector.LessThan(part, key);
            }

            // Cells come in order of number, and ties take the next places.
            int rank = Vector.Sum(below);
            while (ranked[rank] >= 0)
            {
                rank++;
            }

            ranked[rank] = (int)found[at].Id;
        }
    }

    [MethodImpl(Simd.Hot)]
    private int ListWithin(float threshold)
    {
        ReadOnlySpan<float> keys = _keys;
        int count = 0;
        int first = 0;
        for (; Vector128.IsHardwareAccelerated && first + 32 <= keys.Length; first += 32)
        {
            for (uint within = Within(keys.Slice(first, 32), threshold); within != 0; within &= within - 1)
            {
                int cell = first + BitOperations.TrailingZeroCount(within);
                _found[count++] = new Hit(cell, HitOrder.Signed(keys[cell]));
            }
        }

        for (int cell = first; cell < keys.Length; cell++)
        {
            if (keys[cell] <= threshold)
            {
                _found[count++] = new Hit(cell, HitOrder.Signed(keys[cell]));
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Within(ReadOnlySpan<float> keys, float threshold)
    {
        Vector256<float> limit = Vector256.Create(threshold);
        return Vector256.LessThanOrEqual(Vector256.Create(keys), limit).ExtractMostSignificantBits()
            | (Vector256.LessThanOrEqual(Vector256.Create(keys[8..]), limit).ExtractMostSignificantBits() << 8)
            | (Vector256.LessThanOrEqual(Vector256.Create(keys[16..]), limit).ExtractMostSignificantBits() << 16)
            | (Vector256.LessThanOrEqual(Vector256.Create(keys[24..]), limit).ExtractMostSignificantBits() << 24);
    }
}
