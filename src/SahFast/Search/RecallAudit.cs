using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search;

/// <summary>The recall that searches really get, against an exact search of the index's kept vectors.</summary>
public sealed class RecallAudit
{
    private readonly RecallInterval _interval;

    internal RecallAudit(RecallInterval interval, int hits, double? asked, string remedy)
    {
        (_interval, Hits, Asked) = (interval, hits, asked);
        Advice = FallsShort ? remedy : null;
    }

    /// <summary>How many queries count: those that have a true neighbour. With none, the interval is from 0 to 1.</summary>
    public int Queries => _interval.Queries;

    /// <summary>How many hits a search wanted, at most.</summary>
    public int Hits { get; }

    /// <summary>The mean share of a query's true neighbours that were found. A hit that ties with the last of them counts.</summary>
    public double Recall => _interval.Mean;

    /// <summary>The lower end of the mean's 95% interval.</summary>
    public double Low => _interval.Low;

    /// <summary>The upper end of the mean's 95% interval.</summary>
    public double High => _interval.High;

    /// <summary>The share of the queries whose own recall is under 0.75.</summary>
    public double PoorShare => _interval.PoorShare;

    /// <summary>The recall that the index was made for, if it was.</summary>
    public double? Asked { get; }

    /// <summary>Whether the whole interval lies below what was asked.</summary>
    public bool FallsShort => High < Asked;

    /// <summary>What to do, if the recall falls short.</summary>
    public string? Advice { get; }

    /// <summary>Measures an index as it is now, and changes nothing. Each query reads every kept vector.</summary>
    /// <exception cref="InvalidOperationException">The index keeps no vectors.</exception>
    /// <exception cref="ArgumentException">The queries are not whole rows, or the options do not suit the index.</exception>
    /// <exception cref="InvalidDataException">A query is not valid, or the file is damaged.</exception>
    public static RecallAudit Run(HashIndex index, AuditOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(index);
        options ??= new AuditOptions();
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Hits, 1);
        ArgumentOutOfRangeException.ThrowIfNotEqual(options.Search.Skip, 0);
        if (!index.KeepsVectors)
        {
            throw new InvalidOperationException("An audit needs an index that keeps its vectors, to search them exactly.");
        }

        using SnapshotLease lease = index.Acquire();
        Snapshot state = lease.State;
        int dimension = state.Shape.VectorDimension;
        if (options.Queries.Length % dimension != 0)
        {
            throw new ArgumentException(
                $"{options.Queries.Length} values are not whole queries of dimension {dimension}.", nameof(options));
        }

        RecallTraining.RequireUsable(options.Queries.Span, dimension, 0, state.Model!.Value.Metric);
        SearchOptions search = options.Search with { Widening = index.Care.Audit?.Widening };
        var comparison = new ExactComparison(state, index.CreateSearcher(options.Threads, cancellationToken).SearchIn, search);
        double[] recalls = options.Queries.IsEmpty
            ? comparison.OfItems(SampleQueries.HeldOut(state, state.Tuning?.Training?.Seed ?? 0), options.Hits)
            : comparison.OfQueries(options.Queries, [.. Enumerable.Repeat(options.Hits, options.Queries.Length / dimension)]);
        return new RecallAudit(RecallInterval.Of(recalls), options.Hits, state.Tuning?.Recall, RemedyFor(index, options));
    }

    private static string RemedyFor(HashIndex index, AuditOptions options) =>
        options.Search.FixesSettings ? "Leave the probes, the shortlist and the score to the index."
        : index.NeedsTraining ? "Train the index: that is due."
        : options.Queries.IsEmpty ? "Calibrate the index again."
        : "These queries are harder than those that the index was measured on. Calibrate it on them.";
}
