using SahFast.Search.Filtering;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    /// <summary>For a caller that encodes its batches itself.</summary>
    internal float StrayError => _store.State.StrayError;

    /// <summary>Checks a batch and gives it in the index's form. Nothing is added, but the index gains the batch's fields.</summary>
    internal List<Segment> ToSegments(ItemBatch items)
    {
        using Lock.Scope turn = TakeTurn();
        var addition = new Addition(_store.State, items);
        List<Segment> segments = addition.ToSegments();
        var draft = new Draft(_store.State, _store.Merger);
        draft.Take(addition.Schema);
        _store.State = draft.State;
        return segments;
    }

    /// <summary>Adds batch after batch, replacing items that have their ids.</summary>
    internal void Upsert(IEnumerable<Segment> parts, CancellationToken cancellation)
    {
        Segment[] added = new SegmentSpool(_store.State, _store.Scratch, cancellation).Finish(parts).Segments;
        using Lock.Scope turn = TakeTurn();
        var draft = new Draft(_store.State, _store.Merger);
        draft.Change([.. FilteredItems.Ids(draft.State with { Segments = added })], [.. added]);
        Commit(draft);
    }

    /// <summary>Writes this index, which is empty, as a file that holds a stream of items. Returns their number.</summary>
    internal long WriteWith(ItemStream items, string path, CancellationToken cancellation)
    {
        using var writerLock = new WriterLock(path);
        Segment[] segments = new SegmentSpool(_store.State, writerLock.Scratch, cancellation).Finish(items.Parts).Segments;
        Snapshot state = _store.State.Holding(segments);
        if (items.Calibration is { } calibration)
        {
            state = SizePreference.Apply(state, calibration.Queries, calibration.Workspace, writerLock.Scratch);
            calibration = calibration.For(state.Model!.Value);
            Array.ForEach(state.Segments, calibration.Observe);
            state = state with { Tuning = state.Tuning!.MeasuredAs(calibration.Finish()) };
        }

        IndexFile.Write(writerLock, state, cancellation);
        return state.Count;
    }
}

/// <summary>Items on their way to a file.</summary>
/// <param name="Parts">Batch after batch, with distinct ids.</param>
internal sealed record ItemStream(IEnumerable<Segment> Parts)
{
    /// <summary>What is to see the items, and then gives the index its settings.</summary>
    public Calibration? Calibration { get; init; }
}
