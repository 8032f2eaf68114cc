using System.Linq.Expressions;
using SahFast.Search;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData;

/// <summary>One model's way to a collection, which may be closed, deleted or made anew between any two calls.</summary>
internal sealed class CollectionAccess(SahFastVectorStore store, SharedCollection shared, string name, RecordMapper mapper)
{
    private volatile Binding? _binding;

    public Task EnsureExistsAsync(CancellationToken cancellation) =>
        store.RunAsync(name, "EnsureCollectionExists", () => shared.EnsureExists(mapper.Fields), cancellation);

    /// <summary>Completes at once, on the caller's thread, unless the collection has to be opened.</summary>
    public ValueTask<T> ReadAsync<T>(string operation, Func<Reading, T> read, CancellationToken cancellation)
    {
        store.RequireOpen();
        cancellation.ThrowIfCancellationRequested();
        try
        {
            if (shared.Current is { } open && TryBind(open) is { } binding)
            {
                return new ValueTask<T>(Read(open, binding.Numbers, read));
            }
        }
        catch (ObjectDisposedException)
        {
            // The files were closed meanwhile.
        }
        catch (Exception exception) when (SahFastVectorStore.IsStorageFailure(exception))
        {
            throw store.Failure(name, operation, exception.Message, exception);
        }

        return new ValueTask<T>(store.RunAsync(name, operation, ReadInTurn, cancellation));

        T ReadInTurn() => shared.InTurn(mapper.Fields, (open, numbers) => Read(open, (_binding = new(open, numbers)).Numbers, read));
    }

    public async Task WriteAsync(string operation, Change[] changes, CancellationToken cancellation)
    {
        store.RequireOpen();
        cancellation.ThrowIfCancellationRequested();
        try
        {
            await shared.WriteAsync(mapper.Fields, Prepare, cancellation).ConfigureAwait(false);
        }
        catch (Exception exception) when (SahFastVectorStore.IsStorageFailure(exception))
        {
            throw store.Failure(name, operation, exception.Message, exception);
        }

        Change[] Prepare(OpenCollection open, int[] numbers)
        {
            RequireNoFailure(open, operation);
            Array.ForEach(changes, change => Row.Renumber(change.Row, numbers));
            return changes;
        }
    }

    public Task<long> DeleteWhereAsync(LambdaExpression filter, CancellationToken cancellation)
    {
        return store.RunAsync(name, "DeleteWhere", () => shared.AfterWrites(mapper.Fields, Delete), cancellation);

        long Delete(OpenCollection open, int[] numbers)
        {
            RequireNoFailure(open, "DeleteWhere");
            long[] ids = Read(open, numbers, reading => reading.IdsWhere(filter).ToArray());
            cancellation.ThrowIfCancellationRequested();
            shared.Write([], ids);
            return ids.Length;
        }
    }

    public Task CompactAsync(CancellationToken cancellation) => store.RunAsync(name, "Compact", () => Compact(cancellation), cancellation);

    public Task TrainAsync(int threads, CancellationToken cancellation) =>
        store.RunAsync(name, "Train", () => Train(threads, cancellation), cancellation);

    public Task<RecallAudit> AuditAsync(Property vector, AuditOptions? options, CancellationToken cancellation)
    {
        return store.RunAsync(name, "Audit", Audit, cancellation);

        RecallAudit Audit()
        {
            using Held held = shared.InTurn(mapper.Fields, (open, numbers) => new Held(open, numbers));
            return RecallAudit.Run(held.Open.IndexOf(held.Numbers[vector.Ordinal])!.Index, options, cancellation);
        }
    }

    private void Compact(CancellationToken cancellation)
    {
        using Held held = shared.AfterWrites(mapper.Fields, (open, numbers) =>
        {
            open.DeleteUnusedFiles();
            return new Held(open, numbers);
        });
        foreach (VectorIndex vectors in held.Open.Indexes)
        {
            vectors.Index.Rewrite(cancellation);
        }
    }

    private void Train(int threads, CancellationToken cancellation)
    {
        using Held held = shared.AfterWrites(mapper.Fields, (open, numbers) => new Held(open, numbers));
        foreach (VectorIndex vectors in held.Open.Indexes)
        {
            vectors.Upkeep?.Train(threads, cancellation);
        }

        RequireNoFailure(held.Open, "Train");
    }

    private T Read<T>(OpenCollection open, int[] numbers, Func<Reading, T> read)
    {
        using CollectionState state = open.Read();
        return read(new Reading(open, state, mapper, numbers, store.Expressions));
    }

    private void RequireNoFailure(OpenCollection open, string operation)
    {
        if (open.Indexes.Select(index => index.TakeFailure()).FirstOrDefault(failure => failure is not null) is { } failure)
        {
            string message = "an index could not be trained or saved in the background, so searches may be slower. " +
                $"No record was lost. This call changed none, and may be repeated. The cause: {failure.Message}";
            throw store.Failure(name, operation, message, failure);
        }
    }

    private Binding? TryBind(OpenCollection open) =>
        _binding is { } binding && binding.Open == open ? binding
        : open.TryBind(mapper.Fields) is { } numbers ? _binding = new Binding(open, numbers)
        : null;

    /// <summary>The number in an open collection of each of the model's properties, by ordinal.</summary>
    private record Binding(OpenCollection Open, int[] Numbers);

    /// <summary>Keeps a collection from being closed as idle during long work, beside which writes go on.</summary>
    private sealed record Held : Binding, IDisposable
    {
        public Held(OpenCollection open, int[] numbers)
            : base(open, numbers) => open.Hold();

        public void Dispose() => Open.Release();
    }
}
