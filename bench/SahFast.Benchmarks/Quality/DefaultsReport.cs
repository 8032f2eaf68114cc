using System.Numerics.Tensors;
using SahFast.Embedding;
using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Onnx;
using SahFast.Pooling;

namespace SahFast.Benchmarks.Quality;

/// <summary>The held-out comparison behind SAH's defaults. It never sees a test set.</summary>
internal sealed class DefaultsReport() : Report("defaults", "The choice of defaults", ReportKind.Quality)
{
    private const int Seeds = 5;
    private const int Bits = 64;
    private const int HeldOutPhotos = 250;

    public override void Run(ReportPage page)
    {
        string folder = DataSets.Find("training-photos");
        string[] heldOut =
            [.. Directory.GetFiles(folder, "bsds*").Order(StringComparer.Ordinal).Where((_, at) => at % 2 == 0).Take(HeldOutPhotos)];
        using var cnn = new CnnExtractor();
        using FeatureSetFile views = PhotoFeatures.OfWarpedViews(heldOut, cnn, Environment.ProcessorCount);
        using FeatureSetFile photos = PhotoFeatures.Of(folder, cnn, Environment.ProcessorCount);
        IFeatureSets others = new Material(photos).Select([.. Enumerable.Range(0, photos.Count).Where(at => at % 2 == 1)]).Sets!;

        page.Paragraph($"{HeldOutPhotos} photos of BSDS500 (Arbeláez et al.) are each shot three times: a part of the photo, turned, "
            + "tilted and relit. One view "
            + $"must find the other two among all {views.Count}. The features are ResNet-18's. mAP in percent at {Bits} bits, ties "
            + $"averaged: the mean of {Seeds} seeds "
            + "± their standard deviation. \"Unshrunk\" scores the codes asymmetrically against the query's GMP vector, without its "
            + "Φ-step.");
        Compare(page.Heading("Plain sets, trained on the views themselves"), views, views, FeatureEmbedding.None);
        Compare(page.Heading($"Whitened, as for photos, trained on {others.Count:N0} other photos"), others, views,
            FeatureEmbedding.Whitened);
    }

    private static void Compare(ReportPage page, IFeatureSets training, FeatureSetFile views, FeatureEmbedding embedding)
    {
        TrainingRun run = Trials.Start(new TrainingOptions { Bits = Bits, Embedding = embedding });
        PooledSets gmp = SetTraining.Pool(training, run);
        var test = PooledSets.Of(views, gmp.Rule, run.Workers);
        GroundTruth truth = Protocols.Holidays(views.Names!);

        string[] Row(string name, TrainingOptions options, Func<PooledSets, TrainingRun, HashModel>? train = null)
        {
            (RetrievalScores[] Scores, double? Error)[] trials =
            [
                .. Enumerable.Range(0, Seeds).Select(seed =>
                    Assess((train ?? SetTraining.Train)(gmp, run with { Options = options with { Seed = seed } }), test, truth,
                        run.Workers)),
            ];
            return [name, .. Enumerable.Range(0, 3).Select(score => Trials.Map(trials.Select(trial => trial.Scores[score]))),
                $"{trials.Average(trial => trial.Error):0.00}"];
        }

        page.Table(
            ["Setting", "Hamming", "Asymmetric", "Unshrunk", "Reconstruction error"],
            [
                Row("GMP + ITQ", run.Options with { Method = HashMethod.Itq }),
                Row("GMP + RBA", run.Options with { Method = HashMethod.Rba }),
                Row("GMP + RBA, no anchor", run.Options with { Method = HashMethod.Rba, Beta = 1 }),
                Row("SAH, the default", run.Options),
                .. new[] { 0.3, 1, 3, 10 }.Select(
                    gammaMu => Row($"SAH, γμ = {gammaMu}", run.Options with { Gamma = gammaMu / gmp.Rule.Mu })),
                Row("SAH, λ = 10", run.Options with { Lambda = 10 }),
                Row("SAH, 1 round", run.Options with { Rounds = 1 }),
                Row("SAH, 6 rounds", run.Options with { Rounds = 6 }),
                Row("SAH, each round from a fresh ITQ", run.Options with { Rounds = 1 }, TrainCold),
            ]);
    }

    private static HashModel TrainCold(PooledSets gmp, TrainingRun oneRound)
    {
        HashModel model = SetTraining.Train(gmp, oneRound);
        for (int round = 2; round <= 3; round++)
        {
            model = SetTraining.Train(gmp.Under(model.Pooling!, oneRound.Workers), oneRound);
        }

        return model;
    }

    private static (RetrievalScores[], double?) Assess(HashModel model, PooledSets gmp, GroundTruth truth, Workers workers)
    {
        Matrix<float> vectors = model.Method == HashMethod.Sah ? gmp.Under(model.Pooling!, workers).Vectors : gmp.Vectors;
        Matrix<float> outputs = Project(model, vectors);
        var signs = new Matrix<float>(Array.ConvertAll(outputs.Data, output => output >= 0 ? 1f : -1f), outputs.Rows, Bits);
        RetrievalScores Rank(Matrix<float> queries) => Scoreboard.Evaluate(truth, signs.Rows, (query, distances, _) =>
        {
            Gemv.Multiply<float>(signs, queries.Row(truth.QueryItems![query]), distances);
            TensorPrimitives.Negate(distances, distances);
        }, new Measures(), workers);

        return ([Rank(signs), Rank(outputs), Rank(Project(model, gmp.Vectors))], IndexQuality.Reconstruction(model, vectors));
    }

    private static Matrix<float> Project(HashModel model, Matrix<float> vectors)
    {
        var outputs = new Matrix<float>(vectors.Rows, Bits);
        model.CreateEncoder().Project(vectors.Data, outputs.Data);
        return outputs;
    }
}
