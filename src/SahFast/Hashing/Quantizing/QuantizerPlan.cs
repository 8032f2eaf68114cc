using System.Numerics;

namespace SahFast.Hashing.Quantizing;

/// <summary>How many rows and iterations each step of training gets. None grows with the data beyond a bound.</summary>
internal sealed class QuantizerPlan
{
    private const int FewestRowsPerCell = 8;
    private const int MaxSampleValues = 1 << 28;

    public QuantizerPlan(int count, int dimension, TrainingOptions options)
    {
        int bits = options.Bits;
        int wanted = options.Cells ?? (1 << BitOperations.Log2((uint)(1.1 * Math.Sqrt(count))));
        int rows = Math.Min(count, Math.Min(Math.Max(65_536, 48 * wanted), MaxSampleValues / dimension));
        HeldOutRows = rows >= 512 ? Math.Min(1000, rows / 16) : 0;
        Rows = rows - HeldOutRows;
        Cells = Math.Clamp(Rows / FewestRowsPerCell, 1, wanted);
        Rounds = options.Iterations ?? Math.Clamp(4096 / bits, 4, 32);
        CellIterations = Math.Min(10, 2 + (2 * Rounds));
        StartIterations = Math.Min(20, 4 * Rounds);
        DecoderRows = Math.Min(Rows, 49_152);
        RoundRows = Math.Min(DecoderRows, Math.Max(12_288, 12 * bits));
        TrainingSweeps = Math.Clamp(2048 / bits, 8, 12);
        Sweeps = Math.Clamp(4096 / bits, 12, 32);
        ValidationRows = Math.Min(Rows, 24_576);
    }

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
