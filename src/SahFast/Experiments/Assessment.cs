using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Experiments;

/// <summary>How codes are to be judged: against what, by which measures, and ranked by which score.</summary>
internal sealed record Assessment(GroundTruth Truth, Measures Measures, Score Score = Score.Hamming)
{
    /// <summary>The items that <see cref="Score.Exact"/> rescores. Null is the index's default.</summary>
    public int? Shortlist { get; init; }

    /// <summary>The cells that a search scans, where the index has any. Null is the index's default.</summary>
    public int? Probes { get; init; }

    /// <summary>The score that is asked for or, where the method lacks it, the nearest that it has.</summary>
    public static Score ScoreFor(HashMethod method, Score asked) => (asked, method) switch
    {
        (Score.Hamming or Score.Asymmetric, HashMethod.Rbq) => Score.Decoded,
        (Score.Decoded, not HashMethod.Rbq) => Score.Asymmetric,
        _ => asked,
    };

    public Assessment For(HashMethod method) => this with { Score = ScoreFor(method, Score) };
}
