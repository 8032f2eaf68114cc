using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using SahFast.Search.Tuning;

namespace SahFast.Search.Segments;

/// <summary>One state of an index. It never changes: a writer publishes a new one that shares most of its segments.</summary>
internal sealed record Snapshot(ItemShape Shape)
{
    public Segment[] Segments { get; init; } = [];

    public IndexModel? Model { get; init; }

    public long NextId { get; init; }

    /// <summary>Whether compaction builds the tables of multi-index hashing.</summary>
    public bool WantsTables { get; init; }

    /// <summary>How to search for a recall, if the index was made for one.</summary>
    public SearchTuning? Tuning { get; init; }

    public IReadOnlyDictionary<string, string> Properties { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The oldest format that can hold this state.</summary>
    public int FormatVersion => Shape.Cells > 0 || Array.Exists(Segments, segment => !segment.Data.IsEmpty) ? 2 : 1;

    public long Count
    {
        get
        {
            long count = 0;
            foreach (Segment segment in Segments)
            {
                count += segment.Count;
            }

            return count;
        }
    }

    /// <summary>The segments of several states of one shape. Merging them tells whether they share an id.</summary>
    public static Snapshot Union(Snapshot[] states) => states[0] with
    {
        Segments = [.. states.SelectMany(state => state.Segments)],
        NextId = states.Max(state => state.NextId),
        WantsTables = states.Any(state => state.WantsTables),
        Tuning = states.Select(state => state.Tuning).MaxBy(tuning => tuning?.Recall),
        Properties = states.SelectMany(state => state.Properties).DistinctBy(property => property.Key).ToDictionary(),
    };

    /// <summary>Whether both have cells, and differ at most in how their models were trained.</summary>
    public bool TakesVectorsOf(Snapshot other) =>
        Model?.Value is { Cells: > 0 } own && other.Model?.Value is { Cells: > 0 } others
        && Shape.VectorDimension == other.Shape.VectorDimension
        && own.PooledDimension == others.PooledDimension && own.Metric == others.Metric;

    public bool TryFind(long id, [NotNullWhen(true)] out Segment? segment, out int slot)
    {
        int index = IndexOfSegment(id, out slot);
        segment = index < 0 ? null : Segments[index];
        return index >= 0;
    }

    /// <summary>Fills a span that is as long as a code, or as a record.</summary>
    public bool TryReadRecord(long id, Span<byte> record)
    {
        bool found = TryFind(id, out Segment? segment, out int slot);
        segment?.ReadRecord(slot, record);
        return found;
    }

    /// <summary>This state without <paramref name="ids"/>, which may repeat or be absent.</summary>
    public Snapshot Without(ReadOnlySpan<long> ids)
    {
        var slotsBySegment = new Dictionary<int, List<int>>();
        var seen = new HashSet<long>();
        foreach (long id in ids)
        {
            if (IndexOfSegment(id, out int slot) is int index and >= 0 && seen.Add(id))
            {
                (CollectionsMarshal.GetValueRefOrAddDefault(slotsBySegment, index, out _) ??= []).Add(slot);
            }
        }

        Segment[] segments = [.. Segments];
        foreach ((int index, List<int> slots) in slotsBySegment)
        {
            segments[index] = segments[index] with { Removed = segments[index].Removed.With(slots, segments[index].Slots) };
        }

        return seen.Count == 0
            ? this
            : this with { Segments = [.. segments.SelectMany(SegmentMerger.Purge)], Tuning = Tuning?.AfterRemoving(seen.Count) };
    }

    /// <summary>The items whose ids pass a test. Nothing is copied, and the others count as removed.</summary>
    public Snapshot Where(Predicate<long> keeps) =>
        this with { Segments = [.. Segments.Select(segment => segment.Where(keeps)).Where(segment => segment.Count > 0)] };

    /// <summary>This state with new segments, whose ids ascend and are not in use.</summary>
    public Snapshot With(List<Segment> added)
    {
        if (added.Count == 0)
        {
            return this;
        }

        List<Segment> segments = [.. Segments, .. added];
        SegmentMerger.MergeTail(segments);
        return this with { Segments = [.. segments], NextId = NextIdAfter(added[^1]) };
    }

    public long NextIdAfter(Segment added) => Math.Max(NextId, Math.Min(added.LastId, long.MaxValue - 1) + 1);

    public Snapshot WithProperty(string key, string? value)
    {
        var properties = new Dictionary<string, string>(Properties, StringComparer.Ordinal);
        properties.Remove(key);
        if (value is not null)
        {
            properties.Add(key, value);
        }

        return this with { Properties = properties.AsReadOnly() };
    }

    /// <summary>The number of the segment that holds an item, or -1.</summary>
    public int IndexOfSegment(long id, out int slot)
    {
        slot = 0;
        int index = Segments.Length - 1;
        while (index >= 0 && !Segments[index].TryFind(id, out slot))
        {
            index--;
        }

        return index;
    }
}
