using SahFast.Cli.Commands;
using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Paper;

/// <summary>The paper's table for CIFAR-10: SAH on the last convolutional map, and the baselines on the network's pooled output.</summary>
internal sealed class CifarPart() : PaperPart<ComparisonRow>("cifar", "CIFAR-10 by class labels", ReportKind.Quality)
{
    public const int Top = 1000;
    public const int ItemsPerClass = 5000;
    public const int QueriesPerClass = 1000;
    public const int Seeds = 3;
    public const string Tuned = "tuned";

    // Chosen with 1,000 training images as the queries and the rest as the collection.
    public const double TunedLambda = 10;
    public const double TunedMu = 1e6;

    public static readonly int[] Lengths = [16, 32, 64];

    protected override IEnumerable<ComparisonRow> Measure()
    {
        string archive = DataSets.Find("cifar10-jpg.tar.gz");
        CifarFeatures train = CifarFeatures.Of(archive, "train", ItemsPerClass), test = CifarFeatures.Of(archive, "test", QueriesPerClass);
        using FeatureSetFile trainSets = FeatureSetFile.Open(train.Sets), testSets = FeatureSetFile.Open(test.Sets);
        var items = new Material(trainSets);
        var data = new ExperimentData(items, items, new Material(testSets));
        var assessment = new Assessment(Protocols.Labels(train.Labels, test.Labels), new Measures(Top));
        var run = new TrainingRun(new TrainingOptions { Threads = Environment.ProcessorCount }, new Workspace(Environment.ProcessorCount));
        TrainingRun tuned = run with { Options = run.Options with { Lambda = TunedLambda, Mu = TunedMu } };
        (string Input, ExperimentData Data, TrainingRun Run, HashMethod[] Methods)[] inputs =
        [
            ("gmp", data, run, [HashMethod.Sah, HashMethod.Rba]),
            (Tuned, data, tuned, [HashMethod.Sah, HashMethod.Rba, HashMethod.Itq]),
            ("average", data.PoolGlobally(maximum: false, run.Workers), run, [HashMethod.Itq, HashMethod.Kmh, HashMethod.Sph]),
        ];
        foreach ((string input, ExperimentData material, TrainingRun settings, HashMethod[] methods) in inputs)
        {
            var experiment = new Experiment(material, settings);
            foreach ((HashMethod method, int bits) in methods.SelectMany(method => Lengths.Select(bits => (method, bits))))
            {
                IEnumerable<int> seeds = Enumerable.Range(0, method == HashMethod.Kmh ? 1 : Seeds);
                Trial[] trials = [.. seeds.Select(seed => experiment.Run(method, bits, seed, assessment))];
                yield return ComparisonRow.Of(input, trials) with { Seconds = null };
            }

            yield return ComparisonRow.Ceiling(input, experiment.Ceiling(assessment));
        }
    }
}
