using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>A check on an encoder: how many of 200 samples' Euclidean neighbours its codes retrieve.</summary>
internal sealed class NeighbourValidation
{
    private const int Queries = 200;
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
        Matrix<float> agreements = new(queries.Rows, codes.Rows);
        Gemm.Multiply<float>(1, queries, Op.None, codes, Op.Transpose, 0, agreements, _workspace);

        // L − bᵀb′ is twice the Hamming distance.
        return Scoreboard.Evaluate(
            _truth, codes.Rows, (query, row, _) => TensorPrimitives.Subtract(codes.Columns, agreements.Row(query), row), _measures,
            _workspace.Workers).Recall[0];
    }
}
