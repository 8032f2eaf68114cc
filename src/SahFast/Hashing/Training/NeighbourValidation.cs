using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>A check on an encoder: how many of 200 samples' Euclidean neighbours its codes retrieve.</summary>
internal sealed class NeighbourValidation
{
    private const int Queries = 200;
    private const int QueryBlock = 42;
    private const int SamplesPerNeighbour = 500;

    private readonly GroundTruth _truth;
    private readonly Measures _measures;
    private readonly Workspace _workspace;

    public NeighbourValidation(Matrix<float> samples, long seed, Workspace workspace)
    {
        int neighbours = Math.Max(1, samples.Rows / SamplesPerNeighbour);
        _truth = EuclideanSearch.Truth(
            samples.Data, new SeededRandom(seed).Sample(samples.Rows, Queries), samples.Columns, neighbours, workspace);

        // With k positives, the precision of the top k is their recall.
        _measures = new Measures(Top: 1, RecallAt: neighbours);
        _workspace = workspace;
    }

    public double Precision(Matrix<float> codes)
    {
        Matrix<float> queries = codes.Select(_truth.QueryItems);
        var agreements = new Matrix<float>(QueryBlock, codes.Rows);
        var board = new Scoreboard(_truth, codes.Rows, _measures, _workspace.Workers.Count);
        for (int first = 0; first < queries.Rows; first += QueryBlock)
        {
            int rows = Math.Min(QueryBlock, queries.Rows - first);
            Gemm.Multiply<float>(
                1, queries.RowRange(first, rows), Op.None, codes, Op.Transpose, 0, agreements.RowRange(0, rows), _workspace);
            _workspace.Workers.For(rows, (row, worker) =>
            {
                // L − bᵀb′ is twice the Hamming distance.
                TensorPrimitives.Subtract(codes.Columns, agreements.Row(row), board.Distances(worker));
                board.Record(first + row, worker);
            });
        }

        return board.Summarize().Recall[0];
    }
}
