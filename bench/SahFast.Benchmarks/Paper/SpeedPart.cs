using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Paper;

/// <summary>Means over the seeds.</summary>
internal sealed record SpeedRow(
    int Bits, double RbaSeconds, double BaSeconds, Spread RbaPrecision, Spread BaPrecision, Spread UnvalidatedPrecision)
{
    public double Ratio() => BaSeconds / RbaSeconds;
}

/// <summary>RBA against BA on one data set: the processor time of training on one thread, and the mAP of the codes.</summary>
internal abstract class SpeedPart(string name, string dataSet)
    : PaperPart<SpeedRow>(name, $"RBA against BA on {dataSet}", ReportKind.Timing)
{
    public const int Seeds = 3;

    public static readonly int[] Lengths = [8, 16, 24, 32, 64];

    public string DataSet => dataSet;

    public static double ProcessorSeconds(Action work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }

    protected abstract (Matrix<float> Training, Matrix<float> Items, Matrix<float> Queries, int Neighbours) Read();

    protected override IEnumerable<SpeedRow> Measure()
    {
        (Matrix<float> training, Matrix<float> items, Matrix<float> queries, int neighbours) = Read();
        var workspace = new Workspace(1);
        var assessment = new Assessment(
            EuclideanSearch.Truth(items.Data, queries.Data, items.Columns, neighbours, workspace), new Measures());
        (double Seconds, HashModel Model) Train(HashMethod method, int bits, int rows, int seed = 0)
        {
            HashModel? model = null;
            var options = new TrainingOptions { Method = method, Bits = bits, Seed = seed };
            return (ProcessorSeconds(
                () => model = Trainer.Train(training.Data.AsMemory(0, rows * training.Columns), training.Columns, options)), model!);
        }

        double Precision(HashModel model) =>
            IndexQuality.Evaluate(model, items, queries, assessment, workspace.Workers).MeanAveragePrecision;

        (double RbaSeconds, double BaSeconds, double Rba, double Ba, double Unvalidated) Race(int bits, int seed)
        {
            (double before, HashModel rba) = Train(HashMethod.Rba, bits, training.Rows, seed);
            (double seconds, HashModel ba) = Train(HashMethod.Ba, bits, training.Rows, seed);
            double after = Train(HashMethod.Rba, bits, training.Rows, seed).Seconds;

            // Giving λ its default value turns the validation off.
            HashModel unvalidated =
                Trainer.Train(training.Data, training.Columns, new TrainingOptions { Bits = bits, Seed = seed, Lambda = 0.01 });
            return ((before + after) / 2, seconds, Precision(rba), Precision(ba), Precision(unvalidated));
        }

        // So that neither pays for compilation.
        Train(HashMethod.Ba, 16, 1000);
        Train(HashMethod.Rba, 16, training.Rows);
        foreach (int bits in Lengths)
        {
            var races = Enumerable.Range(0, Seeds).Select(seed => Race(bits, seed)).ToList();
            yield return new SpeedRow(
                bits, races.Average(race => race.RbaSeconds), races.Average(race => race.BaSeconds),
                Spread.Of(races.Select(race => race.Rba)), Spread.Of(races.Select(race => race.Ba)),
                Spread.Of(races.Select(race => race.Unvalidated)));
        }
    }
}
