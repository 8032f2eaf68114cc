using System.Numerics;
using SahFast.Embedding;

namespace SahFast.Hashing.Quantizing;

/// <summary>How many rows and iterations each step of training gets. None grows with the data beyond a bound.</summary>
internal sealed class QuantizerPlan
{
    private const int UsualRows = 65_536;
    private const int UsualValues = 384 * UsualRows;
    private const int RowsPerCell = 48;
    private const int FewestRowsPerCell = 8;
    private const int FewestRowsToHoldOut = 512;
    private const int MaxSampleValues = 1 << 28;
    private const int PilotValidationRows = 480;
    private const int PilotSweeps = 6;

    public QuantizerPlan(int count, int dimension, TrainingOptions options)
    {
        int bits = options.Bits;
        int cells = options.Cells ?? (1 << BitOperations.Log2((uint)(1.1 * Math.Sqrt(count))));

        // Wide rows cost more, so there are fewer of them, unless the code is long.
        int usual = Math.Clamp(Math.Max(UsualValues / dimension, 64 * bits), UsualRows / 4, UsualRows);
        int rows = Math.Min(count, Math.Min(Math.Max(usual, RowsPerCell * cells), MaxSampleValues / dimension));
        SeeksViews = options.Embedding != FeatureEmbedding.None && !options.Paper;
        IsPilot = options.Purpose == TrainingPurpose.Pilot;
        HeldOutRows = rows >= FewestRowsToHoldOut && !SeeksViews && !IsPilot ? Math.Min(1000, rows / 16) : 0;
        Rows = rows - HeldOutRows;
        ValidationRows = Math.Min(Rows, IsPilot ? PilotValidationRows : usual * 3 / 8);
        Cells = Math.Clamp(Rows / FewestRowsPerCell, 1, cells);

        // A round costs L² a row, and with few rows a bit further rounds only fit their noise.
        Rounds = options.Iterations ?? Math.Clamp(Math.Min(Math.Max(4, 4096 / bits), Rows / (16 * bits)), 2, 32);
        int effort = Math.Min(options.Iterations ?? 5, 5);
        CellIterations = Math.Min(10, 2 + (2 * effort));
        StartIterations = 4 * effort;
        DecoderRows = Math.Min(Rows, 49_152);
        RoundRows = Math.Min(DecoderRows, Math.Max(12_288, 12 * bits));
        TrainingSweeps = IsPilot ? PilotSweeps : Math.Clamp(2048 / bits, 8, 12);
        Sweeps = IsPilot ? PilotSweeps : Math.Clamp(4096 / bits, 12, 32);
    }

    /// <summary>
    /// Whether the items are photos. A query then seeks other views of its scene, which training photos need not hold, so they
    /// cannot choose the correction.
    /// </summary>
    public bool SeeksViews { get; }

    public bool IsPilot { get; }

    /// <summary>The rows that are learned from.</summary>
    public int Rows { get; }

    /// <summary>The further rows that serve as queries when the correction is chosen.</summary>
    public int HeldOutRows { get; }

    /// <summary>The rows that those queries search.</summary>
    public int ValidationRows { get; }

    public int Cells { get; }

    public int CellIterations { get; }

    /// <summary>The iterations of each stage of ITQ.</summary>
    public int StartIterations { get; }

    public int Rounds { get; }

    /// <summary>The rows of the last round.</summary>
    public int DecoderRows { get; }

    /// <summary>The rows of the start and of each earlier round.</summary>
    public int RoundRows { get; }

    public int TrainingSweeps { get; }

    /// <summary>The soft sweeps that an item is encoded with. One costs L², so long codes get fewer.</summary>
    public int Sweeps { get; }
}
