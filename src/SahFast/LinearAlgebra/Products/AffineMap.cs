using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra.Products;

namespace SahFast.LinearAlgebra;

/// <summary>
/// y = Wx + c for a W that is packed once and applied often. Each output is one chain of multiply-adds in the order of
/// x, so a row gives the same bits alone as in any batch.
/// </summary>
internal sealed class AffineMap
{
    private const int TileRows = Microkernel<float>.Rows;
    private const int PairsForOneRow = 4;

    // A panel holds a tile's width of outputs for each input, then their biases.
    private readonly float[] _panels;
    private readonly int _panelLength;

    /// <param name="weights">Outputs × inputs.</param>
    /// <param name="bias">One value an output.</param>
    public AffineMap(Matrix<float> weights, ReadOnlySpan<float> bias)
    {
        (Outputs, Inputs) = (weights.Rows, weights.Columns);
        _panelLength = (Inputs + 1) * PanelWidth;
        _panels = new float[Shapes.RoundUp(Outputs, PairsForOneRow * PairWidth) / PanelWidth * _panelLength];
        for (int output = 0; output < Outputs; output++)
        {
            Span<float> lane = _panels.AsSpan(LaneOf(output));
            ReadOnlySpan<float> row = weights.Row(output);
            for (int input = 0; input < row.Length; input++)
            {
                lane[input * PanelWidth] = row[input];
            }

            lane[Inputs * PanelWidth] = bias[output];
        }
    }

    public int Inputs { get; }

    public int Outputs { get; }

    private static int PanelWidth => Microkernel<float>.Columns;

    // One row is bound by reading W, so it keeps to Vector<T> under AVX-512, where wider groups would only read more padding.
    private static int PairWidth => 2 * Vector<float>.Count;

    /// <summary>Maps each row of <paramref name="rows"/> to a row of <paramref name="results"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<float> rows, Span<float> results)
    {
        int count = rows.Length / Inputs;
        int row = 0;
        for (; row + TileRows <= count; row += TileRows)
        {
            MapTiles(rows.Slice(row * Inputs, TileRows * Inputs), results.Slice(row * Outputs, TileRows * Outputs));
        }

        for (; row < count; row++)
        {
            for (int output = 0; output < Outputs; output += PairsForOneRow * PairWidth)
            {
                MapRow(rows.Slice(row * Inputs, Inputs), output, results.Slice(row * Outputs, Outputs));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(float input, Vector<float> low, Vector<float> high, ref Vector<float> sumLow, ref Vector<float> sumHigh)
    {
        var broadcast = new Vector<float>(input);
        sumLow = Vector.MultiplyAddEstimate(broadcast, low, sumLow);
        sumHigh = Vector.MultiplyAddEstimate(broadcast, high, sumHigh);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Low(ref float panel) => Vector.LoadUnsafe(ref panel);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> High(ref float panel) => Vector.LoadUnsafe(ref panel, (nuint)Vector<float>.Count);

    /// <summary>Adds the biases and stores the outputs from <paramref name="output"/> on that the row has room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<float> low, Vector<float> high, ref float biases, Span<float> row, int output)
    {
        low += Low(ref biases);
        high += High(ref biases);
        if (output + PairWidth <= row.Length)
        {
            low.StoreUnsafe(ref row[output]);
            high.StoreUnsafe(ref row[output + Vector<float>.Count]);
            return;
        }

        for (int lane = 0; output + lane < row.Length; lane++)
        {
            row[output + lane] = lane < Vector<float>.Count ? low[lane] : high[lane - Vector<float>.Count];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LaneOf(int output) => (output / PanelWidth * _panelLength) + (output % PanelWidth);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void MapTiles(ReadOnlySpan<float> rows, Span<float> results)
    {
        float* sums = stackalloc float[TileRows * PanelWidth];
        fixed (float* inputs = rows, panels = _panels)
        {
            var tile = new Block<float>(inputs, TileRows, Inputs, Inputs);
            float* panel = panels;
            for (int output = 0; output < Outputs; output += PanelWidth, panel += _panelLength)
            {
                Microkernel<float>.Multiply(1, tile, panel, PanelWidth, 0, sums, PanelWidth);
                for (int row = 0; row < TileRows; row++)
                {
                    Span<float> mapped = results.Slice(row * Outputs, Outputs);
                    for (int lane = 0; lane < PanelWidth; lane += PairWidth)
                    {
                        ref float sum = ref sums[(row * PanelWidth) + lane];
                        Store(Low(ref sum), High(ref sum), ref panel[(Inputs * PanelWidth) + lane], mapped, output + lane);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MapRow(ReadOnlySpan<float> row, int output, Span<float> results)
    {
        Vector<float> a0 = default, b0 = default, a1 = default, b1 = default, a2 = default, b2 = default, a3 = default, b3 = default;
        ref float panel0 = ref _panels[LaneOf(output)];
        ref float panel1 = ref _panels[LaneOf(output + PairWidth)];
        ref float panel2 = ref _panels[LaneOf(output + (2 * PairWidth))];
        ref float panel3 = ref _panels[LaneOf(output + (3 * PairWidth))];
        foreach (float input in row)
        {
            Accumulate(input, Low(ref panel0), High(ref panel0), ref a0, ref b0);
            Accumulate(input, Low(ref panel1), High(ref panel1), ref a1, ref b1);
            Accumulate(input, Low(ref panel2), High(ref panel2), ref a2, ref b2);
            Accumulate(input, Low(ref panel3), High(ref panel3), ref a3, ref b3);
            panel0 = ref Unsafe.Add(ref panel0, PanelWidth);
            panel1 = ref Unsafe.Add(ref panel1, PanelWidth);
            panel2 = ref Unsafe.Add(ref panel2, PanelWidth);
            panel3 = ref Unsafe.Add(ref panel3, PanelWidth);
        }

        Store(a0, b0, ref panel0, results, output);
        Store(a1, b1, ref panel1, results, output + PairWidth);
        Store(a2, b2, ref panel2, results, output + (2 * PairWidth));
        Store(a3, b3, ref panel3, results, output + (3 * PairWidth));
    }
}
