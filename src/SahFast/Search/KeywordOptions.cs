namespace SahFast.Search;

/// <summary>How a <see cref="KeywordSearcher"/> scores and fuses.</summary>
public readonly record struct KeywordOptions
{
    private const int DefaultCandidates = 100;

    /// <summary>Which of the index's keyword fields to search. By default all.</summary>
    public IReadOnlyList<string>? Fields { get; init; }

    /// <summary>
    /// For one shard of many: the sum, element by element, of what <see cref="KeywordSearcher.Statistics"/> gave for these words and
    /// fields on each. The scores are then those of one index that holds all the items.
    /// </summary>
    public ReadOnlyMemory<long> Statistics { get; init; }

    /// <summary>The words' share in a hybrid search, from 0 to 1; the vector has the rest. By default a half.</summary>
    public float? Weight { get; init; }

    /// <summary>How a hybrid search joins its rankings.</summary>
    public Fusion Fusion { get; init; }

    /// <summary>How many hits a hybrid search takes from each ranking. By default 100.</summary>
    public int? Candidates { get; init; }

    /// <summary><see cref="Candidates"/> or its default, and never fewer than the hits that are wanted.</summary>
    public int CandidatesFor(int hits) => Math.Max(hits, Candidates ?? DefaultCandidates);

    internal void RequireValid()
    {
        if (Weight is not (null or (>= 0 and <= 1)) || Candidates < 1 || Fusion is not (Fusion.ReciprocalRank or Fusion.RelativeScore))
        {
            throw new ArgumentException("A hybrid search needs a weight from 0 to 1, at least one candidate, and a known fusion.");
        }
    }
}
