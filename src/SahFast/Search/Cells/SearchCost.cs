using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// The time of a search's steps, in about nanoseconds. Choices rest on this and not on a clock, so that one seed gives one index.
/// Only the ratios matter, and the best choice is flat around them.
/// </summary>
internal readonly record struct SearchCost(int Bits, int Cells, int Dimension)
{
    private const double PerWeight = 0.009;
    private const double PerCell = 1;
    private const double PerProbe = 45;
    private const double PerCodeByte = 0.025;
    private const double PerCandidate = 95;
    private const double PerVectorByte = 0.04;

    // An item's terms, and the work on them, as bytes of code.
    private const int TermBytes = 6;

    public SearchCost(HashModel model)
        : this(model.Bits, model.Cells, model.PooledDimension)
    {
    }

    public double OfRescoring => PerCandidate + (PerVectorByte * CompactVector.Bytes(Dimension));

    public double Of(double probes, double scannedItems, double shortlist) =>
        (PerWeight * (Cells + Bits) * Dimension) + (PerCell * Cells) + (PerProbe * probes)
        + (PerCodeByte * scannedItems * ((Bits / 8.0) + TermBytes)) + (shortlist * OfRescoring);
}
