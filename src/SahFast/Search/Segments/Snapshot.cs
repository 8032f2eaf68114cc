using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Segments.Postings;
using SahFast.Words;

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

    public FieldSchema Schema { get; init; } = FieldSchema.None;

    public KeywordRules Keywords { get; init; } = KeywordRules.None;

    /// <summary>The format to write. Codes in planes need no more than the older ones, unless there are fields.</summary>
    public int FormatVersion =>
        Shape.Cells > 0 || Schema.Types.Count + Keywords.Fields.Count > 0 ? 3
        : Array.Exists(Segments, segment => !segment.Data.IsEmpty) ? 2 : 1;

    /// <summary>The items that a search by vector can find.</summary>
    public long VectorCount
    {
        get
        {
            long count = 0;
            foreach (Segment segment in Segments)
            {
                count += segment.Count - segment.Vectorless;
            }

            return count;
        }
    }

    /// <summary>The items that the model codes badly, removed ones included.</summary>
    public long Strays
    {
        get
        {
            long count = 0;
            foreach (Segment segment in Segments)
            {
                count += segment.Cells?.Strays ?? 0;
            }

            return count;
        }
    }

    /// <summary>The coding error above which an item of the next batch is a stray. Older files did not measure it.</summary>
    public float StrayError => Tuning switch
    {
        null => float.PositiveInfinity,
        _ when NextId == 0 => Tuning.StrayErrorOfBuild,
        { StrayError: > 0 and var measured } => measured,
        { Settings.Length: > 0 } => 4 * Model!.Value.Quantizer!.Error,
        _ => float.PositiveInfinity,
    };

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

    public bool PrefersSize => Shape.FineBytes > 0 || Tuning?.Training?.PrefersSize == true;

    public static Snapshot Empty(HashModel model, bool keepVectors) =>
        new(new ItemShape(new PlaneLayout(model.Bits), keepVectors ? model.PooledDimension : 0).Under(model))
        {
            Model = new IndexModel(model),
        };

    public static Snapshot Empty(int bits)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bits, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(bits, Limits.MaxBits);
        return new Snapshot(new ItemShape(new PlaneLayout(bits), 0));
    }

    /// <summary>The segments of several states of one shape. Merging them tells whether they share an id.</summary>
    public static Snapshot Union(Snapshot[] states) => states[0] with
    {
        Segments = [.. states.SelectMany(state => state.Segments)],
        Schema = states.Aggregate(FieldSchema.None, (schema, state) => schema.With(state.Schema)),
        Keywords = states.Select(state => state.Keywords).FirstOrDefault(rules => rules.Fields.Count > 0, KeywordRules.None),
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

    public string? NameOf(long id) => TryFind(id, out Segment? segment, out int slot) ? segment.NameAt(slot) : null;

    public byte[]? DataOf(long id) => TryFind(id, out Segment? segment, out int slot) ? segment.Data[slot].ToArray() : null;

    public bool TryReadCode(long id, Span<byte> code)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(code.Length, Shape.Layout.CodeBytes, nameof(code));
        return TryReadRecord(id, code[..Shape.Layout.CodeBytes]);
    }

    public bool TryReadVector(long id, Span<float> vector)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(vector.Length, Shape.VectorDimension, nameof(vector));
        if (Shape.VectorDimension == 0 || !TryFind(id, out Segment? segment, out int slot) || !segment.HasVector(slot))
        {
            return false;
        }

        segment.ReadVector(slot, vector, Model);
        return true;
    }

    /// <summary>Fills a span that is as long as a code, or as a record.</summary>
    public bool TryReadRecord(long id, Span<byte> record)
    {
        bool found = TryFind(id, out Segment? segment, out int slot);
        segment?.ReadRecord(slot, record);
        return found;
    }

    /// <summary>This state without <paramref name="ids"/>, which may repeat or be absent.</summary>
    public Snapshot Without(ReadOnlySpan<long> ids, SegmentMerger merger) => Hiding(ids) is var hidden && ReferenceEquals(hidden, this)
        ? this
        : hidden with
        {
            Segments = [.. hidden.Segments.SelectMany(merger.Purge)],
            Tuning = Tuning?.AfterRemoving(VectorCount - hidden.VectorCount),
        };

    /// <summary>The same with the segments and the tuning as they are, but for the items' marks.</summary>
    public Snapshot Hiding(ReadOnlySpan<long> ids)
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
            segments[index] = segments[index].Without(slots);
        }

        return seen.Count == 0 ? this : (this with { Segments = segments }).Occupied();
    }

    /// <summary>The items whose ids pass a test. Nothing is copied, and the others count as removed.</summary>
    public Snapshot Where(Predicate<long> keeps) =>
        (this with { Segments = Array.ConvertAll(Segments, segment => segment.Where(keeps)) }).Occupied();

    /// <summary>Without the segments that have no item left.</summary>
    public Snapshot Occupied() => this with { Segments = Array.FindAll(Segments, segment => segment.Count > 0) };

    /// <summary>The same for a few ids, which may be absent. Only the segments that hold one are looked through.</summary>
    public Snapshot Only(long[] ids)
    {
        HashSet<long> kept = [.. ids];
        Segment[] holders =
            [.. ids.Select(id => IndexOfSegment(id, out _)).Where(index => index >= 0).Distinct().Select(index => Segments[index])];
        return (this with { Segments = holders }).Where(kept.Contains);
    }

    /// <summary>This state, with the postings that its keywords need in each segment.</summary>
    public Snapshot WithPostings(Scratch? scratch) => Array.TrueForAll(Segments, segment => segment.Words.Rules.Equals(Keywords))
        ? this
        : this with { Segments = Array.ConvertAll(Segments, segment => SegmentWords.Complete(segment, this, scratch)) };

    public HashSet<object> Identities() => [.. Segments.Select(segment => segment.Identity)];

    /// <summary>This state with new segments, whose ids are not in use.</summary>
    public Snapshot With(List<Segment> added, SegmentMerger merger)
    {
        if (added.Count == 0)
        {
            return this;
        }

        List<Segment> segments = [.. Segments, .. added.Select(segment => SegmentWords.Complete(segment, this, merger.Scratch))];
        merger.MergeTail(segments);
        return this with { Segments = [.. segments], NextId = added.Max(NextIdAfter) };
    }

    /// <summary>This state with other segments, which stay as they are.</summary>
    public Snapshot Holding(Segment[] segments) =>
        this with { Segments = segments, NextId = segments.Select(NextIdAfter).Append(NextId).Max() };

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

    private long NextIdAfter(Segment added) => Math.Max(NextId, Math.Min(added.LastId, long.MaxValue - 1) + 1);
}
