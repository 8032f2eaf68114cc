using System.Diagnostics;
using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Pooling;

namespace SahFast.Experiments;

/// <summary>Trains and scores many models on the same data. Sets are embedded and pooled with GMP once, for all of them.</summary>
internal sealed class Experiment
{
    private readonly ExperimentData _data;
    private readonly TrainingRun _run;
    private readonly PooledSets? _pooled;

    /// <param name="data">What to train on, index and ask.</param>
    /// <param name="run">The options that all trials share, and the threads.</param>
    public Experiment(ExperimentData data, TrainingRun run)
    {
        (_data, _run) = (data, run);
        if (data.Training.Sets is { } sets)
        {
            _pooled = SetTraining.Pool(sets, run);
            data.Training.Keep(_pooled);
        }
    }

    /// <summary>The items' uncompressed vectors: for sets, GMP's.</summary>
    public Matrix<float> Items => Vectors(_data.Items, _pooled?.Rule);

    /// <summary>Likewise for the queries, or null where they are rows of <see cref="Items"/>.</summary>
    public Matrix<float>? Queries => _data.Queries is { } queries ? Vectors(queries, _pooled?.Rule) : null;

    /// <summary>The scores of the uncompressed vectors.</summary>
    public RetrievalScores Ceiling(Assessment assessment) => EuclideanSearch.Evaluate(
        Items.Data, (Queries ?? Items.Select(assessment.Truth.QueryItems)).Data, Items.Columns, assessment.Truth, assessment.Measures,
            _run.Workspace, _run.Options.Metric);

    /// <summary>Trains one model and scores it in each way. The time leaves out the GMP that the methods share.</summary>
    public Trial Run(HashMethod method, int bits, long seed, params Assessment[] assessments)
    {
        TrainingOptions options = _run.Options with { Method = method, Bits = bits, Seed = seed };
        options = method == HashMethod.Rbq ? options : options with { Cells = null };
        long start = Stopwatch.GetTimestamp();
        HashModel model = _pooled is null
            ? Trainer.Train(Vectors(_data.Training, null).Data, _data.Training.Dimension, options, null, _run.Workers.Cancellation)
            : SetTraining.Train(_pooled, new TrainingRun(options, _run.Workspace));
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;

        Matrix<float> items = _data.Items.Vectors(model.Pooling, _run.Workers);
        Matrix<float>? queries = _data.Queries?.Vectors(model.Pooling, _run.Workers);
        RetrievalScores[] scores = Array.ConvertAll(assessments, assessment =>
            IndexQuality.Evaluate(
                model, items, queries ?? items.Select(assessment.Truth.QueryItems), assessment.For(method), _run.Workers));
        return new Trial(method, bits, seconds, scores, IndexQuality.Reconstruction(model, items));
    }

    private Matrix<float> Vectors(Material material, PoolingRule? rule) => material.Vectors(rule, _run.Workers, _run.Progress);
}
