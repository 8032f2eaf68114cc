using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Cells;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>
/// Chooses bits and cells. Small, briefly trained pilot indexes show what share of the items a search must scan and how many it
/// must rescore; those figures are carried to the full size and priced, from one code length to the next while the price falls.
/// A pilot also tells whether the user's queries should shape the model.
/// </summary>
internal sealed class IndexDesign
{
    private const int PilotItems = 16_000;
    private const int PilotTrainingRows = 6_000;
    private const int PilotQueries = 300;
    private const int PilotCells = 64;
    private const int LeastCellItems = 60;

    // The share to scan falls with about these powers of the cells and of the items, and the shortlist grows with the last.
    private const double CellsPower = 0.55;
    private const double ItemsPower = 0.2;
    private const double ShortlistPower = 0.2;

    // Longer codes take more room and time to make. But they gain more from full training than a pilot shows, so little is asked.
    private const double WorthwhileGain = 0.99;

    // Shaping costs half of the queries that are measured on, so it must gain more than a pilot's noise.
    private const double ShapingGain = 0.85;
    private const int FewestShapingQueries = 50;

    private static readonly int[] Lengths = [16, 32, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];

    private readonly Matrix<float> _items;
    private readonly Matrix<float> _training;
    private readonly SampleQueries _queries;
    private readonly Matrix<float>? _shaping;
    private readonly long _count;
    private readonly RecallOptions _options;
    private readonly Workspace _workspace;

    public IndexDesign(Matrix<float> sample, SampleQueries queries, long count, RecallOptions options, CancellationToken cancellation)
    {
        _items = sample.Select(RowSelection.Evenly(sample.Rows, PilotItems));
        _training = _items.Select(RowSelection.Evenly(_items.Rows, PilotTrainingRows));
        _shaping = !queries.AreItems && queries.Vectors.Rows >= 2 * FewestShapingQueries ? queries.Half(odd: false).Vectors : null;
        _queries = (_shaping is null ? queries : queries.Half(odd: true)).Some(PilotQueries) with { OwnIds = null };
        _count = count;
        _options = options;
        _workspace = new Workspace(options.Threads, cancellation);
    }

    /// <summary>Finding each item's cell is much of a build, so there are no more than this.</summary>
    public static int MostCells(long count) =>
        (int)Math.Clamp(Math.Min(count / LeastCellItems, 4.2 * Math.Sqrt(count)), 1, Quantizer.MaxCells / 4);

    /// <summary>Gives the options their bits, cells and shaping queries.</summary>
    public TrainingOptions Choose(TrainingOptions training, IProgress<ProgressReport>? progress)
    {
        if (_options is { Bits: { } givenBits, Cells: { } givenCells } && _shaping is null)
        {
            return training with { Bits = givenBits, Cells = givenCells };
        }

        progress?.Report(new ProgressReport("choosing bits and cells", 0, 0));
        int usual = Math.Clamp(Math.Max(Math.Min(_items.Columns, 128), _items.Columns / 2), 32, 256);
        int start = Array.FindLastIndex(Lengths, length => length <= usual);
        Outcome best = Try(_options.Bits ?? Lengths[start], shaping: default);
        if (_shaping is not null && Try(best.Bits, _shaping.Data) is var shaped && shaped.Time < ShapingGain * best.Time)
        {
            best = shaped;
        }

        best = _options.Bits is null ? WithBestLength(best, start) : best;
        return training with { Bits = best.Bits, Cells = best.Cells, ShapingQueries = best.Shaping };
    }

    private Outcome WithBestLength(Outcome best, int start)
    {
        int chosen = start;
        while (chosen + 1 < Lengths.Length && Lengths[chosen + 1] <= Math.Max(64, 4 * _items.Columns))
        {
            Outcome longer = Try(Lengths[chosen + 1], best.Shaping);
            if (longer.Time >= WorthwhileGain * best.Time && double.IsFinite(best.Time))
            {
                break;
            }

            (chosen, best) = (chosen + 1, longer);
        }

        while (chosen <= start && chosen > 0 && Try(Lengths[chosen - 1], best.Shaping) is var shorter
            && WorthwhileGain * shorter.Time < best.Time)
        {
            (chosen, best) = (chosen - 1, shorter);
        }

        return best;
    }

    private Outcome Try(int bits, ReadOnlyMemory<float> shaping)
    {
        TrainingOptions training = _options.ToTraining() with
        {
            Bits = bits,
            Cells = Math.Min(PilotCells, MostCells(_items.Rows)),
            Iterations = 1,
            Purpose = TrainingPurpose.Pilot,
            ShapingQueries = shaping,
        };
        CancellationToken cancellation = _workspace.Workers.Cancellation;
        HashModel model = Trainer.Train(_training.Data, _training.Columns, training, null, cancellation);
        var items = new ItemBatch { Vectors = _items.Data, Threads = _options.Threads };
        var pilot = new Addition(Snapshot.Empty(model, keepVectors: true), items, new ParallelEncoder(model, cancellation));

        // Few queries cannot tell a higher recall from this one.
        var calibration = new Calibration(model, _queries, Math.Min(_options.Recall, 0.97), _workspace, isPilot: true);
        pilot.ToSegments().ForEach(calibration.Observe);
        RecallTable table = calibration.Tabulate();
        if (table.Cheapest(SearchTuning.HitCounts.IndexOf(10), calibration.Recall, new SearchCost(model)) is not var (probes, shortlist))
        {
            return new Outcome(bits, CellCounts().Last(), double.PositiveInfinity) { Shaping = shaping };
        }

        Outcome best = CellCounts().Select(cells => Price(model, cells, table.ItemsIn(probes), shortlist)).MinBy(price => price.Time);
        return best with { Shaping = shaping };
    }

    private IEnumerable<int> CellCounts() => _options.Cells is { } given
        ? [given]
        : Enumerable.Range(0, 30).Select(step => (2 + (step % 2)) << (step / 2)).Prepend(1).Where(cells => cells <= MostCells(_count));

    private Outcome Price(HashModel pilot, int cells, double pilotScanned, int pilotShortlist)
    {
        double growth = (double)_count / _items.Rows;
        double share = pilotScanned / _items.Rows * Math.Pow((double)pilot.Cells / cells, CellsPower) / Math.Pow(growth, ItemsPower);
        share = Math.Clamp(share, 1.0 / cells, 1);
        var cost = new SearchCost(pilot.Bits, cells, _items.Columns);
        return new Outcome(pilot.Bits, cells, cost.Of(share * cells, share * _count, pilotShortlist * Math.Pow(growth, ShortlistPower)));
    }

    private readonly record struct Outcome(int Bits, int Cells, double Time)
    {
        public ReadOnlyMemory<float> Shaping { get; init; }
    }
}
