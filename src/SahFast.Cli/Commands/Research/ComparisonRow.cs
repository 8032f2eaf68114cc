using SahFast.Evaluation;
using SahFast.Experiments;

namespace SahFast.Cli.Commands;

/// <summary>One method at one length over its seeds or, without <paramref name="Bits"/>, the uncompressed vectors.</summary>
/// <param name="Input">What was hashed: vectors, gmp, average, max or a layer.</param>
/// <param name="Method">As the command line spells it.</param>
/// <param name="Bits">The code length.</param>
/// <param name="Precision">mAP, from 0 to 1.</param>
/// <param name="Recall">At each depth, likewise.</param>
/// <param name="Seconds">The time of training.</param>
/// <param name="Reconstruction">The relative reconstruction error.</param>
internal sealed record ComparisonRow(
    string Input, string Method, int? Bits, Spread Precision, Spread[] Recall, Spread? Seconds = null, Spread? Reconstruction = null)
{
    public static ComparisonRow Ceiling(string input, RetrievalScores scores) =>
        new(input, "uncompressed", null, new Spread(scores.MeanAveragePrecision, 0),
            Array.ConvertAll(scores.Recall, recall => new Spread(recall, 0)));

    /// <summary>Sums up the seeds of one method and length, under one of their assessments.</summary>
    public static ComparisonRow Of(string input, Trial[] trials, int assessment = 0) => new(
        input,
        Parameters.NameOf(trials[0].Method),
        trials[0].Bits,
        Spread.Of(trials.Select(trial => trial.Scores[assessment].MeanAveragePrecision)),
        [.. trials[0].Scores[assessment].Recall.Select(
            (_, depth) => Spread.Of(trials.Select(trial => trial.Scores[assessment].Recall[depth])))],
        Spread.Of(trials.Select(trial => trial.Seconds)),
        trials.All(trial => trial.Reconstruction is not null) ? Spread.Of(trials.Select(trial => trial.Reconstruction!.Value)) : null);
}
