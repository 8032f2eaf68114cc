using SahFast.Search.Filtering;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search;

/// <summary>How the command puts a stream of batches, which it has encoded itself, into an index.</summary>
internal static class BulkLoading
{
    /// <summary>Checks a batch and gives it in the index's form. Nothing is added, but the index gains the batch's fields.</summary>
    public static List<Segment> ToSegments(this HashIndex index, ItemBatch items)
    {
        using Lock.Scope turn = index.TakeTurn();
        var addition = new Addition(index.Store.State, items);
        List<Segment> segments = addition.ToSegments();
        var draft = new Draft(index.Store.State, index.Store.Merger);
        draft.Take(addition.Schema);
        index.Store.State = draft.State;
        return segments;
    }

    /// <summary>Adds batch after batch, replacing items that have their ids.</summary>
    public static void Upsert(this HashIndex index, IEnumerable<Segment> parts, CancellationToken cancellation)
    {
        Segment[] added = new SegmentSpool(index.Store.State, index.Store.Scratch, cancellation).Finish(parts).Segments;
        using Lock.Scope turn = index.TakeTurn();
        var draft = new Draft(index.Store.State, index.Store.Merger);
        draft.Change([.. FilteredItems.Ids(draft.State with { Segments = added })], [.. added]);
        index.Commit(draft);
    }

    /// <summary>Writes an index, which is empty, as a file that holds a stream of items. Returns their number.</summary>
    public static long WriteWith(this HashIndex index, ItemStream items, string path, CancellationToken cancellation)
    {
        using var writerLock = new WriterLock(path);
        Segment[] segments = new SegmentSpool(index.Store.State, writerLock.Scratch, cancellation).Finish(items.Parts).Segments;
        Snapshot state = index.Store.State.Holding(segments);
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
