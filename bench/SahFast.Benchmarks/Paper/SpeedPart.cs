using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Quality;

namespace SahFast.Benchmarks.Paper;

internal sealed record SpeedRow(
    int Bits, double RbaSeconds, double BaSeconds, double RbaPrecision, double BaPrecision, double UnvalidatedPrecision)
{
    public double Ratio() => BaSeconds / RbaSeconds;
}

/// <summary>RBA against BA on one data set: the processor time of training on one thread, and the mAP of the codes.</summary>
internal abstract class SpeedPart(string name, string dataSet)
    : PaperPart<SpeedRow>(name, $"RBA against BA on {dataSet}", ReportKind.Timing)
{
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
        (double Seconds, HashModel Model) Train(HashMethod method, int bits, int rows)
        {
            HashModel? model = null;
            var options = new TrainingOptions { Method = method, Bits = bits };
            return (ProcessorSeconds(
                () => model = Trainer.Train(training.Data.AsMemory(0, rows * training.Columns), training.Columns, options)), model!);
        }

        double Precision(HashModel model) =>
            IndexQuality.Evaluate(model, items, queries, assessment, workspace.Workers).MeanAveragePrecision;

        // So that neither pays for compilation.
        Train(HashMethod.Ba, 16, 1000);
        Train(HashMethod.Rba, 16, training.Rows);
        foreach (int bits in Lengths)
        {
            (double before, HashModel rba) = Train(HashMethod.Rba, bits, training.Rows);
            (double seconds, HashModel ba) = Train(HashMethod.Ba, bits, training.Rows);
            double after = Train(HashMethod.Rba, bits, training.Rows).Seconds;

            // Giving λ its default value turns the validation off.
            HashModel unvalidated = Trainer.Train(training.Data, training.Columns, new TrainingOptions { Bits = bits, Lambda = 0.01 });
            yield return new SpeedRow(bits, (before + after) / 2, seconds, Precision(rba), Precision(ba), Precision(unvalidated));
        }
    }
}
