using System.Runtime.InteropServices;
using SahFast.Search.Scanning;

namespace SahFast.Search.Keywords;

/// <summary>Sums what each item earns from two rankings.</summary>
internal sealed class RankFusion
{
    // Cormack, Clarke and Büttcher's constant, which keeps one first place from outweighing two good ones.
    private const int RankOffset = 60;

    private readonly Dictionary<long, double> _scores = [];
    private readonly NearestHits _best = new();

    public int Fuse(ReadOnlySpan<Hit> byWords, ReadOnlySpan<Hit> byVector, KeywordOptions options, Span<Hit> hits)
    {
        double weight = options.Weight ?? 0.5;
        _scores.Clear();
        if (options.Fusion == Fusion.ReciprocalRank)
        {
            AddRanks(byWords, weight);
            AddRanks(byVector, 1 - weight);
        }
        else
        {
            AddScores(byWords, 0, weight);
            AddScores(byVector, byVector.IsEmpty ? 0 : byVector[^1].Distance, 1 - weight);
        }

        return Finish(hits);
    }

    /// <summary>Equal distances share the best of their ranks, so that the order of ids decides nothing.</summary>
    private void AddRanks(ReadOnlySpan<Hit> hits, double weight)
    {
        for (int at = 0, rank = 1; weight > 0 && at < hits.Length; at++)
        {
            rank = at > 0 && hits[at].Distance == hits[at - 1].Distance ? rank : at + 1;
            Add(hits[at].Id, weight / (RankOffset + rank));
        }
    }

    /// <summary>The best hit earns the whole weight, and one at the distance <paramref name="worst"/> nothing.</summary>
    private void AddScores(ReadOnlySpan<Hit> hits, double worst, double weight)
    {
        for (int at = 0; weight > 0 && at < hits.Length; at++)
        {
            double share = (worst - hits[at].Distance) / (worst - hits[0].Distance);
            Add(hits[at].Id, weight * (double.IsFinite(share) ? share : hits[at].Distance == hits[0].Distance ? 1 : 0));
        }
    }

    private int Finish(Span<Hit> hits)
    {
        if (hits.IsEmpty || _scores.Count == 0)
        {
            return 0;
        }

        _best.ResetSigned(Math.Min(hits.Length, _scores.Count), 0);
        foreach ((long id, double score) in _scores)
        {
            _best.Offer(new Hit(id, HitOrder.Signed((float)(0 - score))));
        }

        return _best.DrainSigned(hits);
    }

    private void Add(long id, double part) => CollectionsMarshal.GetValueRefOrAddDefault(_scores, id, out _) += part;
}
