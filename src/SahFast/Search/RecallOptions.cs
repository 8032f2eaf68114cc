using SahFast.Hashing;

namespace SahFast.Search;

/// <summary>What an index of vectors is to achieve. Whatever is left unset is chosen by measuring.</summary>
public sealed record RecallOptions
{
    /// <summary>The mean share of a query's true neighbours that a search is to find. A recall of 1 searches exactly.</summary>
    public double Recall { get; init; } = 0.95;

    /// <summary>What makes a neighbour near.</summary>
    public Metric Metric { get; init; }

    /// <summary>Whether the index is to be as quick, or as small, as the recall allows.</summary>
    public IndexPreference Prefer { get; init; }

    /// <summary>The code length.</summary>
    public int? Bits { get; init; }

    /// <summary>The number of cells.</summary>
    public int? Cells { get; init; }

    /// <summary>
    /// Real queries, one a row, to measure on in place of held-out items. Give a few hundred where queries are unlike the items,
    /// as questions are unlike the passages that answer them. At most 1,000 are used. Of a hundred or more, half shape the
    /// cells and codes if a trial shows that to be quicker.
    /// </summary>
    public ReadOnlyMemory<float> Queries { get; init; }

    /// <summary>Whether vectors are kept as they were given, at four bytes a dimension, and not at two.</summary>
    public bool ExactVectors { get; init; }

    /// <summary>One seed gives one index, at any number of threads.</summary>
    public long Seed { get; init; }

    /// <summary>The most threads to use, the caller's included.</summary>
    public int Threads { get; init; } = 1;

    internal void Validate(int dimension)
    {
        if (Recall is not (> 0 and <= 1))
        {
            throw new ArgumentOutOfRangeException(null, $"Recall must be above 0 and at most 1, not {Recall}.");
        }

        if (!Enum.IsDefined(Prefer))
        {
            throw new ArgumentOutOfRangeException(null, $"Prefer must be Speed or Size, not {Prefer}.");
        }

        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimension, Limits.MaxDimension);
        ToTraining().Validate();
        if (Queries.Length % dimension != 0)
        {
            throw new ArgumentException($"{Queries.Length} values are not whole queries of dimension {dimension}.");
        }

        Finite.Require(Queries.Span, dimension);
    }

    internal TrainingOptions ToTraining() => new()
    {
        Method = HashMethod.Rbq,
        Metric = Metric,
        Bits = Bits ?? 64,
        Cells = Cells,
        Seed = Seed,
        Threads = Threads,
    };
}
