using SahFast.Evaluation;
using SahFast.Search;

namespace SahFast.Experiments;

/// <summary>How codes are to be judged: against what, by which measures, and ranked by which score.</summary>
internal sealed record Assessment(GroundTruth Truth, Measures Measures, Score Score = Score.Hamming)
{
    /// <summary>The items that <see cref="Score.Exact"/> rescores.</summary>
    public int Shortlist { get; init; } = IndexSearcher.DefaultShortlist;
}
