using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Search;

namespace SahFast.Benchmarks.Quality;

internal sealed class VectorQualityReport() : Report("quality-vectors", "Retrieval quality on vectors and sets", ReportKind.Quality)
{
    private const int Seeds = 5;

    public override void Run(ReportPage page)
    {
        page.Paragraph($"mAP in percent with the default settings, ties averaged: the mean of {Seeds} seeds ± their standard deviation.");
        AddFashionMnist(page);
        AddHolidays(page);
    }

    private static void AddFashionMnist(ReportPage page)
    {
        const int Dimension = DataSets.FashionMnistDimension;
        float[] items = DataSets.ReadVectors(DataSets.FashionMnist("train"));
        float[] queries = DataSets.ReadVectors(DataSets.FashionMnist("t10k"))[..(500 * Dimension)];
        TrainingRun run = Trials.Start(new TrainingOptions { Threads = Environment.ProcessorCount });
        GroundTruth truth = EuclideanSearch.Truth(items, queries, Dimension, 50, run.Workspace);
        var rows = new List<string[]>();
        foreach (float factor in new[] { 1, 1000, 0.001f })
        {
            Material Scaled(float[] values) =>
                new(new Matrix<float>(Array.ConvertAll(values, value => value * factor), values.Length / Dimension, Dimension));
            Material training = Scaled(items);
            var experiment = new Experiment(new ExperimentData(training, training, Scaled(queries)), run);
            foreach (HashMethod method in new[] { HashMethod.Itq, HashMethod.Rba })
            {
                Trial[] short32 = experiment.Repeat(method, 32, Seeds, truth, Score.Hamming);
                Trial[] long64 = experiment.Repeat(
                    method, 64, Seeds, truth, factor == 1 ? [Score.Hamming, Score.Asymmetric] : [Score.Hamming]);
                rows.Add(
                    [method.ToString().ToUpperInvariant(), $"{factor}", short32.Map(), long64.Map(), factor == 1 ? long64.Map(1) : ""]);
            }
        }

        page.Heading("Fashion-MNIST")
            .Paragraph("By Zalando Research. The 60,000 training images are the base, the first 500 test images the queries, and their 50 "
            + "Euclidean neighbours the truth.")
            .Table(["Method", "Pixels times", "32 bits", "64 bits", "64 bits, asymmetric"], rows);
    }

    private static void AddHolidays(ReportPage page)
    {
        using var sets = FeatureSetFile.Open(DataSets.Find("holidays-resnet18/features.npy"));
        GroundTruth truth = Protocols.Holidays(File.ReadAllLines(DataSets.Find("holidays-resnet18/names.txt")));
        var material = new Material(sets);
        var experiment = new Experiment(new ExperimentData(material, material), Trials.Start(new TrainingOptions()));
        int[] lengths = [32, 64, 256];
        var rows = new List<string[]>();
        foreach ((string name, HashMethod method) in new[] { ("GMP + ITQ", HashMethod.Itq), ("GMP + RBA", HashMethod.Rba),
            ("SAH", HashMethod.Sah) })
        {
            Trial[][] trials = Array.ConvertAll(lengths, bits => experiment.Repeat(method, bits, Seeds, truth, Score.Hamming));
            rows.Add([name, .. trials.Select(seeds => seeds.Map()),
                .. trials.Select(seeds => $"{seeds.Average(trial => trial.Reconstruction):0.000}")]);
        }

        page.Heading("Holidays as sets of ResNet-18 features")
            .Paragraph("811 of the INRIA Holidays photos (Jégou, Douze and Schmid) as 49×512 sets, trained on themselves, under the "
            + "Holidays protocol and "
                + "Hamming ranking. The error is the relative error of rebuilding the pooled vectors from their codes.")
            .Table(["Method", .. lengths.Select(bits => $"{bits} bits"), .. lengths.Select(bits => $"Error, {bits}")], rows);
    }
}
