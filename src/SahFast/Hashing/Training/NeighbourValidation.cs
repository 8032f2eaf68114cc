using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.Bits;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>A check on an encoder: how well its codes retrieve the Euclidean neighbours of some samples.</summary>
internal sealed class NeighbourValidation
{
    private const int SamplesPerNeighbour = 500;
    private const int BlockRows = 96;

    private readonly Matrix<float> _samples;
    private readonly GroundTruth _truth;
    private readonly Workers _workers;

    public NeighbourValidation(Matrix<float> samples, int queries, long seed, Workspace workspace)
    {
        int neighbours = Math.Max(1, samples.Rows / SamplesPerNeighbour);
        _truth = EuclideanSearch.Truth(
            samples.Data, new SeededRandom(seed).Sample(samples.Rows, queries), samples.Columns, neighbours, workspace);
        (_samples, _workers) = (samples, workspace.Workers);
    }

    /// <summary>BA's measure, for a row of ±1 a sample: the precision of the top k, which with k neighbours is their recall.</summary>
    public double Precision(Matrix<float> codes) => Mean(
        Pack(codes.Columns, (first, outputs) => codes.Data.AsSpan(first * codes.Columns, outputs.Length).CopyTo(outputs)),
        ranking => ranking.Recall(ranking.Positives));

    public double MeanAveragePrecision(Hasher encoder) => Mean(
        Pack(encoder.Bits, (first, outputs) =>
        {
            float[] scratch = [];
            int count = outputs.Length / encoder.Bits;
            encoder.Project(_samples.Data.AsSpan(first * encoder.Dimension, count * encoder.Dimension), outputs, ref scratch);
        }),
        ranking => ranking.AveragePrecision(PrecisionRule.Step));

    /// <summary>Adds one to the count at each code's distance from <paramref name="query"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private static void CountDistances(ReadOnlySpan<ulong> codes, ReadOnlySpan<ulong> query, Span<int> counts)
    {
        ulong head = query[0];
        for (int start = 0; start < codes.Length; start += query.Length)
        {
            int distance = BitOperations.PopCount(codes[start] ^ head);
            for (int word = 1; word < query.Length; word++)
            {
                distance += BitOperations.PopCount(codes[start + word] ^ query[word]);
            }

            counts[distance]++;
        }
    }

    private Matrix<ulong> Pack(int bits, Action<int, Span<float>> writeOutputsFrom)
    {
        var codes = new Matrix<ulong>(_samples.Rows, Shapes.DivideUp(bits, 64));
        var blocks = new Matrix<float>(_workers.Count, BlockRows * bits);
        _workers.For(Shapes.DivideUp(codes.Rows, BlockRows), (block, worker) =>
        {
            int first = block * BlockRows, count = Math.Min(BlockRows, codes.Rows - first);
            Span<float> outputs = blocks.Row(worker)[..(count * bits)];
            writeOutputsFrom(first, outputs);
            for (int row = 0; row < count; row++)
            {
                for (int bit = 0; bit < bits; bit += 64)
                {
                    codes[first + row, bit / 64] = SignBits.ToWord(outputs.Slice((row * bits) + bit, Math.Min(64, bits - bit)));
                }
            }
        });
        return codes;
    }

    private double Mean(Matrix<ulong> codes, Func<Ranking, double> measure)
    {
        var scores = new double[_truth.Queries.Count];
        var rankings = new Ranking?[_workers.Count];
        _workers.For(scores.Length, (query, worker) =>
        {
            ReadOnlySpan<ulong> asked = codes.Row(_truth.QueryItems![query]);
            int[] items = new int[(64 * codes.Columns) + 1], positives = new int[items.Length];
            CountDistances(codes.Data, asked, items);
            CountDistances(codes.Select(_truth.Queries[query].Positives).Data, asked, positives);

            // A query is left out of its own ranking.
            items[0]--;
            Ranking ranking = rankings[worker] ??= new Ranking();
            ranking.LoadCounts(items, positives);
            scores[query] = measure(ranking);
        });
        return scores.Average();
    }
}
