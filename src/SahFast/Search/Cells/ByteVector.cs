using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>A vector as Least + Step·byte, in seven bits, so that two products with signed bytes add up within 16 bits.</summary>
internal sealed class ByteVector(int length)
{
    private const int Levels = 127;

    private readonly byte[] _bytes = new byte[Shapes.RoundUp(length, sizeof(int))];

    public ReadOnlySpan<int> Fours => MemoryMarshal.Cast<byte, int>(_bytes);

    public float Least { get; private set; }

    public float Step { get; private set; }

    [MethodImpl(Simd.Hot)]
    public void Set(ReadOnlySpan<float> vector)
    {
        (float least, float greatest) = Selection.Extremes(vector);
        Least = least;
        Step = Math.Max((greatest - least) / Levels, 1e-36f);
        float perUnit = 1 / Step;
        int at = 0;
        if (Vector128.IsHardwareAccelerated)
        {
            ReadOnlySpan<Vector128<float>> parts = MemoryMarshal.Cast<float, Vector128<float>>(vector);
            Span<Vector128<byte>> bytes = MemoryMarshal.Cast<byte, Vector128<byte>>(_bytes.AsSpan());
            for (int part = 0; part + 3 < parts.Length; part += 4, at += 16)
            {
                Vector128<short> lower = Vector128.NarrowWithSaturation(
                    Round(parts[part], least, perUnit), Round(parts[part + 1], least, perUnit));
                Vector128<short> upper = Vector128.NarrowWithSaturation(
                    Round(parts[part + 2], least, perUnit), Round(parts[part + 3], least, perUnit));
                bytes[part / 4] = Vector128.NarrowWithSaturation(lower, upper).AsByte();
            }
        }

        for (; at < vector.Length; at++)
        {
            _bytes[at] = (byte)(((vector[at] - least) * perUnit) + 0.5f);
        }
    }

    /// <summary>Leaves in the vector that was set what the rounding missed.</summary>
    [MethodImpl(Simd.Hot)]
    public void SubtractFrom(Span<float> vector)
    {
        for (int at = 0; at < vector.Length; at++)
        {
            vector[at] -= Least + (Step * _bytes[at]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Round(Vector128<float> values, float least, float perUnit) =>
        Vector128.ConvertToInt32Native(((values - Vector128.Create(least)) * perUnit) + Vector128.Create(0.5f));
}
