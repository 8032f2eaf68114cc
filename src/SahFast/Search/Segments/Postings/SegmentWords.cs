using SahFast.Records;
using SahFast.Words;

namespace SahFast.Search.Segments.Postings;

/// <summary>A segment's postings. They follow from its columns and the rules, and so can be made at any time.</summary>
/// <param name="Rules">Those that they were made by.</param>
/// <param name="Fields">In the order of the rules' fields.</param>
internal sealed record SegmentWords(KeywordRules Rules, FieldPostings[] Fields)
{
    public static SegmentWords None { get; } = new(KeywordRules.None, []);

    public IEnumerable<Section> Sections => Fields.Select(postings => postings.Section);

    /// <exception cref="ArgumentException">One of the rules' fields holds something else than text.</exception>
    public static void RequireText(KeywordRules rules, FieldSchema schema)
    {
        foreach (string name in rules.Fields)
        {
            if (schema.Types.GetValueOrDefault(name) is var type && !KeywordRules.Takes(type))
            {
                throw new ArgumentException($"Keywords need text, so the field '{name}' cannot be {type.Describe()}.");
            }
        }
    }

    /// <summary>A segment with the postings that an index's rules ask for. Those that it has already are kept.</summary>
    public static Segment Complete(Segment segment, Snapshot state, Scratch? scratch)
    {
        (KeywordRules rules, SegmentWords old) = (state.Keywords, segment.Words);
        return old.Rules.Equals(rules) ? segment : segment with { Words = new SegmentWords(rules, [.. rules.Fields.Select(PostingsOf)]) };

        FieldPostings PostingsOf(string name) => old.Rules.Language == rules.Language && old.Rules.IndexOf(name) is >= 0 and int field
            ? old.Fields[field]
            : Build(segment, name, state, scratch);
    }

    /// <summary>Sources whose rules differ give none, and leave the work to <see cref="Complete"/>.</summary>
    public static SegmentWords Merge(ItemMap items, Scratch? scratch)
    {
        KeywordRules rules = items.Sources[0].Words.Rules;
        return rules.Fields.Count > 0 && items.Sources.All(source => source.Words.Rules.Equals(rules))
            ? new SegmentWords(rules, [.. rules.Fields.Select((_, field) => Merge(items, field, scratch))])
            : None;
    }

    private static FieldPostings Merge(ItemMap items, int field, Scratch? scratch)
    {
        var merger = new PostingsMerger(scratch, items.Cancellation);
        var lengths = new int[items.Count];
        foreach ((int source, Segment segment) in items.Sources.Index())
        {
            (FieldPostings postings, int[] newSlots) = (segment.Words.Fields[field], items.NewSlots(source));
            ItemLengths old = postings.Lengths(0, segment.Slots);
            for (int slot = 0; slot < newSlots.Length; slot++)
            {
                if (newSlots[slot] >= 0)
                {
                    lengths[newSlots[slot]] = old[slot];
                }
            }

            merger.Add(postings, newSlots);
        }

        return merger.Merge(lengths);
    }

    private static FieldPostings Build(Segment segment, string name, Snapshot state, Scratch? scratch)
    {
        FieldType type = state.Schema.Types.GetValueOrDefault(name);
        if (type is not (FieldType.Text or FieldType.TextList) || segment.ColumnOf(name) is not { } column)
        {
            return new FieldPostings(Section.Empty, segment.Slots);
        }

        var builder = new PostingsBuilder(segment.Slots, state.Keywords.Language, scratch);
        for (int slot = 0; slot < segment.Slots; slot++)
        {
            int code = segment.Removed.Contains(slot) ? 0 : column.CodeAt(segment.PositionOf(slot));
            ReadOnlySpan<byte> value = code == 0 ? [] : column.Values.KeyAt(code - 1);
            while (type == FieldType.TextList && !value.IsEmpty)
            {
                builder.Add(slot, FieldKeys.TakeElement(ref value, column.Codes));
            }

            builder.Add(slot, value);
        }

        GC.KeepAlive(column);
        return builder.Close();
    }
}
