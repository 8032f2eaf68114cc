using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Sift;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Benchmarks.Quality;

internal sealed class PhotoQualityReport() : Report("quality-photos", "Retrieval quality on photos", ReportKind.Quality)
{
    private const int Seeds = 3;

    public override void Run(ReportPage page)
    {
        using var cnn = new CnnExtractor();
        using var sift = new SiftExtractor();
        page.Paragraph("SAH with the default settings, trained on 2,500 photos from BSDS500 (Arbeláez et al.) and Caltech-101 (Fei-Fei, "
            + "Fergus and Perona), and "
                + "tested on 811 of the INRIA Holidays photos (Jégou, Douze and Schmid) at about 400×300. Scores on this subset are not "
                + "comparable with "
                + $"published ones. mAP in percent, ties averaged: the mean of {Seeds} seeds ± their standard deviation. No setting was "
                + "chosen on Holidays: "
                + "see [the choice of defaults](defaults.md).")
            .Table(["Features", "64 bits, Hamming", "64, asymmetric", "256, Hamming", "256, asymmetric", "256, rescored", "Uncompressed"],
                [Row("cnn", cnn), Row("sift", sift)]);
    }

    private static string[] Row(string name, FeatureExtractor extractor)
    {
        using FeatureSetFile training = PhotoFeatures.Of(DataSets.Find("training-photos"), extractor, Environment.ProcessorCount);
        using FeatureSetFile holidays = PhotoFeatures.Of(DataSets.Find("holidays"), extractor, Environment.ProcessorCount);
        GroundTruth truth = Protocols.Holidays(holidays.Names!);
        var experiment = new Experiment(
            new ExperimentData(new Material(training), new Material(holidays)),
                Trials.Start(new TrainingOptions { Embedding = extractor.Embedding }));
        Trial[] short64 = experiment.Repeat(HashMethod.Sah, 64, Seeds, truth, Score.Hamming, Score.Asymmetric);
        Trial[] long256 = experiment.Repeat(HashMethod.Sah, 256, Seeds, truth, Score.Hamming, Score.Asymmetric, Score.Exact);
        return [name, short64.Map(0), short64.Map(1), long256.Map(0), long256.Map(1), long256.Map(2),
            Trials.Map([experiment.Ceiling(new Assessment(truth, new Measures()))])];
    }
}
