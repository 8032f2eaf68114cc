using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Search;

namespace SahFast.Benchmarks.Quality;

/// <summary>What the quality reports share: repeating a trial over seeds, and showing its mean and spread.</summary>
internal static class Trials
{
    public static TrainingRun Start(TrainingOptions options) => new(options, new Workspace(Environment.ProcessorCount));

    public static Trial[] Repeat(
        this Experiment experiment, HashMethod method, int bits, int seeds, GroundTruth truth, params Score[] scores) =>
    [
        .. Enumerable.Range(0, seeds).Select(seed =>
            experiment.Run(method, bits, seed, Array.ConvertAll(scores, score => new Assessment(truth, new Measures(), score)))),
    ];

    public static string Map(this Trial[] trials, int score = 0) => Map(trials.Select(trial => trial.Scores[score]));

    /// <summary>mAP in percent, ± the standard deviation.</summary>
    public static string Map(IEnumerable<RetrievalScores> scores)
    {
        double[] values = [.. scores.Select(score => 100 * score.MeanAveragePrecision)];
        double mean = values.Average();
        return values.Length == 1
            ? $"{mean:0.0}"
            : $"{mean:0.0} ± {Math.Sqrt(values.Sum(value => Math.Pow(value - mean, 2)) / (values.Length - 1)):0.0}";
    }
}
