using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    /// <summary>Checks a batch and gives it in the index's form. Nothing is added.</summary>
    internal List<Segment> ToSegments(ItemBatch items) => new Addition(_store.State, items).ToSegments();

    /// <summary>Adds batch after batch, replacing items that have their ids.</summary>
    internal void Upsert(IEnumerable<Segment> parts)
    {
        foreach (Segment part in parts)
        {
            using Lock.Scope turn = TakeTurn();
            Change([.. part.AllIds], [part]);
        }
    }

    /// <summary>
    /// Writes this index, which is empty, as a file that holds a stream of items, with one segment in memory at a time.
    /// Returns their number.
    /// </summary>
    internal long WriteWith(ItemStream items, string path, CancellationToken cancellation)
    {
        Snapshot state = _store.State;
        long count = 0;
        using var writerLock = new WriterLock(path);
        IndexFile.Write(writerLock, () => state, ModelSection(), Segments());
        return count;

        IEnumerable<Segment> Segments()
        {
            foreach (Segment segment in items.IdsAscend
                ? SegmentStream.Concatenate(items.Parts, items.Expected)
                : SegmentStream.Sort(items.Parts, cancellation))
            {
                count += segment.Count;
                state = state with { NextId = state.NextIdAfter(segment) };
                items.Calibration?.Observe(segment);
                yield return state.WantsTables ? segment with { Tables = SubstringTables.Build(segment) } : segment;
            }

            state = state with { Tuning = items.Calibration is null ? state.Tuning : state.Tuning!.MeasuredAs(items.Calibration.Finish()) };
        }
    }
}

/// <summary>Items on their way to a file.</summary>
/// <param name="Parts">Batch after batch, with distinct ids.</param>
/// <param name="Expected">At least their number.</param>
/// <param name="IdsAscend">Whether each batch's ids are above those before it.</param>
internal sealed record ItemStream(IEnumerable<Segment> Parts, long Expected, bool IdsAscend)
{
    /// <summary>What is to see the items, and then gives the index its settings.</summary>
    public Calibration? Calibration { get; init; }
}
