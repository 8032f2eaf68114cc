using SahFast.Search.Segments.Postings;
using SahFast.Words;

namespace SahFast.Search.Segments;

/// <summary>The next state of an index, made in steps. Nobody sees it until it is committed, so a failed step changes nothing.</summary>
internal sealed class Draft(Snapshot start, SegmentMerger merger)
{
    private readonly List<IEnumerable<long>> _touched = [];

    public Snapshot State { get; set; } = start;

    public Scratch? Scratch => merger.Scratch;

    /// <summary>The ids that were removed, replaced or added.</summary>
    public IEnumerable<long> TouchedIds => _touched.SelectMany(ids => ids);

    public void Take(FieldSchema schema)
    {
        SegmentWords.RequireText(State.Keywords, schema);
        State = schema == State.Schema ? State : State with { Schema = schema };
    }

    public void Take(KeywordRules rules)
    {
        SegmentWords.RequireText(rules, State.Schema);
        State = rules.Equals(State.Keywords) ? State : (State with { Keywords = rules }).WithPostings(Scratch);
    }

    /// <summary>Adds a batch whose ids must be distinct and new.</summary>
    public void Add(ItemBatch items, ParallelEncoder? encoder = null)
    {
        var addition = new Addition(State, items, encoder) { Scratch = Scratch };
        Take(addition.Schema);
        Change([], addition.ToNewSegments());
    }

    /// <summary>Removes ids, which may repeat or be absent, and then adds segments whose ids are not in use.</summary>
    public void Change(ReadOnlySpan<long> removed, List<Segment> added)
    {
        State = State.Without(removed, merger).With(added, merger);
        _touched.AddRange([removed.ToArray(), .. added.Select(segment => segment.AllIds)]);
    }
}
