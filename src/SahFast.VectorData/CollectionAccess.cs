using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData;

/// <summary>One model's way to a collection, which may be closed, deleted or made anew between any two calls.</summary>
internal sealed class CollectionAccess(SahFastVectorStore store, SharedCollection shared, string name, RecordMapper mapper)
{
    // After so many reads that a write overtook, the next one takes its turn with the writers.
    private const int Attempts = 3;

    private volatile BoundCollection? _bound;

    public Task EnsureExistsAsync(CancellationToken cancellation) =>
        store.RunAsync(name, "EnsureCollectionExists", () => shared.EnsureExists(mapper.Fields), cancellation);

    /// <summary>Completes at once, on the caller's thread, unless the collection has to be opened.</summary>
    public ValueTask<T> ReadAsync<T>(string operation, Func<BoundCollection, T> read, CancellationToken cancellation)
    {
        store.RequireOpen();
        cancellation.ThrowIfCancellationRequested();
        for (int attempt = 0; attempt < Attempts && shared.Current is { } open; attempt++)
        {
            try
            {
                if (TryBind(open) is not { } bound)
                {
                    break;
                }

                return new ValueTask<T>(read(bound));
            }
            catch (Exception exception) when (exception is StaleReadException or ObjectDisposedException)
            {
                // A write replaced a row, or closed the files.
            }
            catch (Exception exception) when (SahFastVectorStore.IsStorageFailure(exception))
            {
                throw store.Failure(name, operation, exception.Message, exception);
            }
        }

        return new ValueTask<T>(store.RunAsync(name, operation, () => shared.InTurn(open => read(Bind(open))), cancellation));
    }

    public async Task WriteAsync(string operation, Change[] changes, CancellationToken cancellation)
    {
        store.RequireOpen();
        cancellation.ThrowIfCancellationRequested();
        try
        {
            await shared.WriteAsync(open => Prepare(open, operation, changes), cancellation).ConfigureAwait(false);
        }
        catch (Exception exception) when (SahFastVectorStore.IsStorageFailure(exception))
        {
            throw store.Failure(name, operation, exception.Message, exception);
        }
    }

    public Task TrainAsync(int threads, CancellationToken cancellation) =>
        store.RunAsync(name, "Train", () => Train(threads, cancellation), cancellation);

    private void Train(int threads, CancellationToken cancellation)
    {
        foreach (VectorIndex index in shared.InTurn(open => Bind(open).Open.Indexes))
        {
            index.Upkeep.Train(threads, cancellation);
            RequireNoFailure(index, "Train");
        }
    }

    private Change[] Prepare(OpenCollection open, string operation, Change[] changes)
    {
        int[] numbers = Bind(open).Numbers;
        foreach (VectorIndex index in open.Indexes)
        {
            RequireNoFailure(index, operation);
        }

        Array.ForEach(changes, change => Row.Renumber(change.Row, numbers));
        return changes;
    }

    private void RequireNoFailure(VectorIndex index, string operation)
    {
        if (index.Upkeep.TakeFailure() is { } failure)
        {
            string message = "an index could not be trained or saved in the background, so searches may be slower. " +
                $"No record was lost. This call changed none, and may be repeated. The cause: {failure.Message}";
            throw store.Failure(name, operation, message, failure);
        }
    }

    private BoundCollection? TryBind(OpenCollection open) =>
        _bound is { } bound && bound.Open == open ? bound
        : open.TryBind(mapper.Fields) is { } numbers ? _bound = new BoundCollection(open, mapper, numbers)
        : null;

    private BoundCollection Bind(OpenCollection open) =>
        TryBind(open) ?? (_bound = new BoundCollection(open, mapper, open.Bind(mapper.Fields)));
}
