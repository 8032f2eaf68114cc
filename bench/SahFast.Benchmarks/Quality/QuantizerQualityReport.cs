using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Benchmarks.Quality;

internal sealed class QuantizerQualityReport()
    : Report("quality-quantizer", "The quantizer on photos, and under cosine and dot product", ReportKind.Quality)
{
    private const int Seeds = 3;
    private const int Items = 30_000;
    private const int Queries = 500;

    public override void Run(ReportPage page)
    {
        AddHolidays(page);
        AddMetrics(page);
    }

    private static void AddHolidays(ReportPage page)
    {
        using var cnn = new CnnExtractor();
        using FeatureSetFile training = PhotoFeatures.Of(DataSets.Find("training-photos"), cnn, Environment.ProcessorCount);
        using FeatureSetFile holidays = PhotoFeatures.Of(DataSets.Find("holidays"), cnn, Environment.ProcessorCount);
        GroundTruth truth = Protocols.Holidays(holidays.Names!);
        var experiment = new Experiment(
            new ExperimentData(new Material(training), new Material(holidays)),
            Trials.Start(new TrainingOptions { Embedding = cnn.Embedding }));
        string Map(int bits) => experiment.Repeat(HashMethod.Rbq, bits, Seeds, truth, Score.Decoded).Map();

        page.Heading("Holidays")
            .Paragraph("The network's features, with the data and protocol of [the photos' page](quality-photos.md). mAP in percent from "
                + $"codes alone, with the default settings: the mean of {Seeds} seeds ± their standard deviation. An item also "
                + "holds its cell, a scale and a constant.")
            .Table(["Method", "64 bits", "256 bits"], [["GMP + rbq, decoded", Map(64), Map(256)]]);
    }

    private static void AddMetrics(ReportPage page)
    {
        (string Name, Func<SeededRandom, double> Draw)[] lengths =
        [
            ("Lognormal, σ = 1", random => Math.Exp(random.NextGaussian())),
            ("Uniform, from 1 to 100", random => 1 + (99 * random.NextDouble())),
        ];
        page.Heading("Vectors of very unequal lengths")
            .Paragraph($"{Items:N0} of WordNet's definitions (Princeton), embedded by MiniLM (Reimers and Gurevych) in 384 dimensions, and "
                + $"{Queries} queries, each multiplied by a random length. Recall@10 in percent at 384 bits, with the default settings, "
                + "one seed and all cells searched.")
            .Table(
                ["Lengths", "Metric", "Codes alone", "After rescoring 100"],
                [.. lengths.SelectMany(length => new[] { Metric.Cosine, Metric.Dot }.Select(metric =>
                    (string[])[length.Name, metric.ToString(), .. Recalls(metric, length.Draw)]))]);
    }

    private static IEnumerable<string> Recalls(Metric metric, Func<SeededRandom, double> length)
    {
        var random = new SeededRandom(1);
        Matrix<float> Read(string name, int rows)
        {
            using var file = VectorFile.Open(DataSets.Find($"wordnet-minilm/{name}.npy"));
            Matrix<float> vectors = new Matrix<float>(file.ReadAll(), (int)file.Count, file.Dimension)
                .Select(RowSelection.Evenly((int)file.Count, rows));
            for (int row = 0; row < rows; row++)
            {
                TensorPrimitives.Multiply(vectors.Row(row), (float)length(random), vectors.Row(row));
            }

            return vectors;
        }

        Matrix<float> items = Read("base", Items);
        Matrix<float> queries = Read("queries", Queries);
        TrainingRun run = Trials.Start(new TrainingOptions { Metric = metric, Threads = Environment.ProcessorCount });
        GroundTruth truth = EuclideanSearch.Truth(items.Data, queries.Data, items.Columns, 10, run.Workspace, metric);
        var material = new Material(items);
        var decoded = new Assessment(truth, new Measures(int.MaxValue, [10]), Score.Decoded);
        Trial trial = new Experiment(new ExperimentData(material, material, new Material(queries)), run)
            .Run(HashMethod.Rbq, items.Columns, seed: 0, decoded, decoded with { Score = Score.Exact, Shortlist = 100 });
        return trial.Scores.Select(scores => $"{100 * scores.Recall[0]:0.0}");
    }
}
