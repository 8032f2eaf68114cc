using SahFast.Benchmarks.Quality;
using SahFast.Cli.Commands;
using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.Imaging;
using SahFast.Imaging.Folders;
using SahFast.Imaging.Sift;
using SahFast.LinearAlgebra;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Benchmarks.Paper;

/// <summary>
/// All six methods on Holidays with one kind of feature. Some of the unrelated photos train them, and others are the distractors.
/// </summary>
internal abstract class HolidaysPart(string features, bool paper) : PaperPart<Figure>(
    $"holidays-{features}{(paper ? "-literal" : "")}", $"Holidays with {features} features{(paper ? ", by the paper's constants" : "")}",
    ReportKind.Quality)
{
    public const int TrainingPhotos = 1500;
    public const int DistractorPhotos = 1000;
    public const int Seeds = 5;
    public const string Plain = "Hamming";
    public const string Crowded = "with distractors";
    public const string Asymmetric = "asymmetric";

    public static readonly int[] Lengths = [8, 16, 24, 32, 64];

    private static readonly string[] Conditions = [Plain, Crowded, Asymmetric];

    public string Label => paper ? $"{features}, --paper" : features;

    public bool IsLiteral => paper;

    protected abstract FeatureExtractor CreateExtractor();

    protected override IEnumerable<Figure> Measure()
    {
        using FeatureExtractor extractor = CreateExtractor();
        using FeatureSetFile holidays = PhotoFeatures.Of(DataSets.Find("holidays"), extractor, Environment.ProcessorCount);
        using FeatureSetFile unrelated = PhotoFeatures.Of(DataSets.Find("training-photos"), extractor, Environment.ProcessorCount);
        int[] training = RowSelection.Evenly(unrelated.Count, TrainingPhotos),
            rest = [.. Enumerable.Range(0, unrelated.Count).Except(training)];
        var others = new Material(unrelated);
        var data = new ExperimentData(
            others.Select(training), Material.Join(new Material(holidays), others.Select(rest[..DistractorPhotos])));

        // Ignoring the distractors gives the scores without them, from the same models.
        GroundTruth crowded = Protocols.Holidays(holidays.Names!);
        int[] distractors = [.. Enumerable.Range(holidays.Count, DistractorPhotos)];
        GroundTruth plain =
            crowded with { Queries = [.. crowded.Queries.Select(query => query with { Ignored = [.. query.Ignored, .. distractors] })] };
        Assessment[] assessments = [new(plain, new Measures()), new(crowded, new Measures()), new(plain, new Measures(), Score.Asymmetric)];

        var run = new TrainingRun(
            new TrainingOptions { Paper = paper, Threads = Environment.ProcessorCount }, new Workspace(Environment.ProcessorCount));
        HashMethod[] methods = Array.FindAll(Enum.GetValues<HashMethod>(), method => method != HashMethod.Rbq);
        IEnumerable<Figure> figures = Compare("gmp", new Experiment(
            data, run with { Options = PhotoTraining.Suited(run.Options, extractor) }), methods, assessments);
        if (extractor is CnnExtractor && !paper)
        {
            figures = figures.Concat(Compare("average", new Experiment(data.PoolGlobally(maximum: false, run.Workers), run),
                [HashMethod.Itq, HashMethod.Ba], assessments));
        }

        foreach (Figure figure in figures)
        {
            yield return figure;
        }
    }

    private static int SeedsOf(HashMethod method) => method == HashMethod.Kmh ? 1 : Seeds;

    private static IEnumerable<Figure> Compare(
        string input, Experiment experiment, HashMethod[] methods, Assessment[] assessments) => methods
        .SelectMany(method => Lengths.Select(
            bits => Enumerable.Range(0, SeedsOf(method)).Select(seed => experiment.Run(method, bits, seed, assessments)).ToArray()))
        .SelectMany(trials =>
            Conditions.Select((condition, at) => new Figure(condition, ComparisonRow.Of(input, trials, at) with { Seconds = null })))
        .Concat(Conditions[..2].Select(
            (condition, at) => new Figure(condition, ComparisonRow.Ceiling(input, experiment.Ceiling(assessments[at])))));
}

internal abstract class CnnHolidaysPart(bool paper) : HolidaysPart("cnn", paper)
{
    protected override FeatureExtractor CreateExtractor() => new CnnExtractor();
}

internal abstract class SiftHolidaysPart(bool paper) : HolidaysPart("sift", paper)
{
    protected override FeatureExtractor CreateExtractor() => new SiftExtractor();
}

internal sealed class DefaultCnnPart() : CnnHolidaysPart(paper: false);

internal sealed class LiteralCnnPart() : CnnHolidaysPart(paper: true);

internal sealed class DefaultSiftPart() : SiftHolidaysPart(paper: false);

internal sealed class LiteralSiftPart() : SiftHolidaysPart(paper: true);
