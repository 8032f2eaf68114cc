using System.Buffers.Binary;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// How many bits each group of 16 coordinates gets, and the levels that those stand for. A code is a row of bit planes, two bytes to a
/// group: first the trellis's path, then bit 2 of the levels, bit 3, and so on, each for as many groups as have it.
/// A byte of scale ends it.
/// </summary>
internal sealed class FineLevels
{
    public const int GroupAxes = 16;
    public const int MaxDepth = 12;

    private const int ScalesPerOctave = 8;
    private const int UnitScale = 128;

    private static readonly float[] Scales =
        [.. Enumerable.Range(0, 256).Select(step => (float)Math.Pow(2, (double)(step - UnitScale) / ScalesPerOctave))];

    private readonly int[] _depths;
    private readonly float[] _groupSpreads;
    private readonly float[] _groupSteps;
    private readonly float[] _spreads;
    private readonly float[] _tops;

    /// <param name="depths">Each group's bits a coordinate, never rising.</param>
    /// <param name="spreads">The root mean square of each group's coordinates, at the scale 1.</param>
    /// <param name="steps">The distance between each group's levels, at that scale.</param>
    public FineLevels(int[] depths, float[] spreads, float[] steps)
    {
        (_depths, _groupSpreads, _groupSteps) = (depths, spreads, steps);
        _spreads = ForEachAxis(spreads);
        _tops = ForEachAxis(depths.Select(depth => (1 << (depth - 1)) - 1f));
        Steps = ForEachAxis(steps);
        Middles = ForEachAxis(depths.Select(depth => (1 << depth) - 0.5f));
        PlaneGroups = [.. Enumerable.Range(0, depths[0]).Select(plane => depths.Count(depth => depth > plane))];
        Bytes = (sizeof(ushort) * depths.Sum()) + 1;
    }

    public int Axes => Steps.Length;

    public int Bytes { get; }

    /// <summary>How many groups each plane holds.</summary>
    public int[] PlaneGroups { get; }

    /// <summary>A coordinate is scale·step·(level − middle).</summary>
    public float[] Steps { get; }

    public float[] Middles { get; }

    public static FineLevels Load(ModelParts parts, int groups)
    {
        float[] depths = parts.GetVector("fine_bits", groups);
        float[] spreads = parts.GetVector("fine_spreads", groups);
        float[] steps = parts.GetVector("fine_steps", groups);
        bool fit = depths.All(depth => depth is >= 1 and <= MaxDepth && float.IsInteger(depth))
            && depths.SequenceEqual(depths.OrderDescending()) && spreads.Concat(steps).All(size => size > 0);
        return fit
            ? new FineLevels(Array.ConvertAll(depths, depth => (int)depth), spreads, steps)
            : throw ModelParts.Damaged("the levels of its finer code are out of range");
    }

    public void Store(ModelParts parts)
    {
        parts.SetVector("fine_bits", Array.ConvertAll(_depths, depth => (float)depth));
        parts.SetVector("fine_spreads", _groupSpreads);
        parts.SetVector("fine_steps", _groupSteps);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float ScaleOf(ReadOnlySpan<byte> code) => Scales[code[Bytes - 1]];

    /// <summary>Replaces coordinates by the nearest that a code can hold, and writes that code unless it is empty.</summary>
    [MethodImpl(Simd.Hot)]
    public void Encode(Span<float> coordinates, Span<byte> code, Scratch scratch)
    {
        coordinates = coordinates[..Axes];
        Span<float> values = Buffers.Take(ref scratch.Values, Axes);
        Span<int> levels = Buffers.Take(ref scratch.Levels, Axes);
        Span<byte> path = Buffers.Take(ref scratch.Path, Axes);
        TensorPrimitives.Divide(coordinates, _spreads, values);
        double octaves = Math.Log2(Lengths.Dot(values, values) / (double)Axes) / 2;
        int scale = double.IsNaN(octaves) ? 0 : (int)Math.Clamp(Math.Round(octaves * ScalesPerOctave) + UnitScale, 0, byte.MaxValue);
        TensorPrimitives.Divide(coordinates, Steps, values);
        TensorPrimitives.MultiplyAdd(values, 1 / Scales[scale], Middles, values);
        Trellis.Quantize(values, _tops, levels, path);
        TensorPrimitives.ConvertTruncating<int, float>(levels, coordinates);
        FromLevels(coordinates, Scales[scale]);
        if (!code.IsEmpty)
        {
            Pack(levels, path, code);
            code[Bytes - 1] = (byte)scale;
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Decode(ReadOnlySpan<byte> code, Span<float> coordinates)
    {
        uint path = 0;
        for (int group = 0; group < _depths.Length; group++)
        {
            path = (path >> GroupAxes) | ((uint)BinaryPrimitives.ReadUInt16LittleEndian(code[(sizeof(ushort) * group)..]) << GroupAxes);
            Span<float> levels = coordinates.Slice(group * GroupAxes, GroupAxes);
            levels.Clear();
            AddBits(Trellis.Ones(path) >> GroupAxes, 1, levels);
            AddBits(Trellis.Twos(path) >> GroupAxes, 2, levels);
            for (int plane = 1, word = group; plane < _depths[group]; plane++)
            {
                word += PlaneGroups[plane - 1];
                AddBits(BinaryPrimitives.ReadUInt16LittleEndian(code[(sizeof(ushort) * word)..]), 2 << plane, levels);
            }
        }

        FromLevels(coordinates[..Axes], ScaleOf(code));
    }

    private static float[] ForEachAxis(IEnumerable<float> groups) => [.. groups.SelectMany(value => Enumerable.Repeat(value, GroupAxes))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddBits(uint bits, int worth, Span<float> levels)
    {
        for (int axis = 0; axis < levels.Length; axis++)
        {
            levels[axis] += (int)((bits >> axis) & 1) * worth;
        }
    }

    private void FromLevels(Span<float> levels, float scale)
    {
        TensorPrimitives.Subtract(levels, Middles, levels);
        TensorPrimitives.Multiply(levels, Steps, levels);
        TensorPrimitives.Multiply(levels, scale, levels);
    }

    [MethodImpl(Simd.Hot)]
    private void Pack(ReadOnlySpan<int> levels, ReadOnlySpan<byte> path, Span<byte> code)
    {
        for (int plane = 0, at = 0; plane < PlaneGroups.Length; plane++)
        {
            for (int first = 0; first < PlaneGroups[plane] * GroupAxes; first += 8)
            {
                int bits = 0;
                for (int bit = 0; bit < 8; bit++)
                {
                    bits |= (plane == 0 ? path[first + bit] : (levels[first + bit] >> (plane + 1)) & 1) << bit;
                }

                code[at++] = (byte)bits;
            }
        }
    }

    /// <summary>One thread's buffers for <see cref="Encode"/>.</summary>
    internal sealed class Scratch
    {
        public float[] Values = [];
        public int[] Levels = [];
        public byte[] Path = [];
    }
}
