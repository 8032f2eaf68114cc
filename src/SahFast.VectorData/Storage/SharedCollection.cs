using System.Collections.Concurrent;
using SahFast.Search;
using SahFast.Words;

namespace SahFast.VectorData.Storage;

/// <summary>
/// One name in a folder, for everyone in the process: opens, creates and deletes its collection, and lets its writers take turns.
/// Writes that arrive during a save share the next one.
/// </summary>
internal sealed class SharedCollection(SharedFolder folder, CollectionFiles files) : IDisposable
{
    private readonly Lock _turn = new();
    private readonly Lock _queueLock = new();
    private readonly ConcurrentDictionary<(string Name, string Kind), IndexSettings> _settings = [];
    private List<PendingWrite> _queue = [];
    private Language? _language;
    private bool _hasWriter;
    private bool _isDisposed;
    private volatile OpenCollection? _open;

    /// <summary>Null until the first use, and after a failed write. It may be closed while a reader uses it.</summary>
    public OpenCollection? Current => _open is { } open && (!folder.IsReadOnly || open.TryRefresh()) ? open : null;

    public long LastUse => _open?.LastUse ?? 0;

    public bool Exists() => Current is not null || RecordFile.ReadName(files.Records) is not null;

    /// <summary>Does work between two writes, on the collection and the numbers there of a model's fields.</summary>
    public T InTurn<T>(Field[] model, Func<OpenCollection, int[], T> work)
    {
        using Lock.Scope turn = _turn.EnterScope();
        model = Settle(model);
        OpenCollection open = TryOpen(model)
            ?? throw new FileNotFoundException("it does not exist. Call EnsureCollectionExistsAsync first.");
        int[] numbers = open.Bind(model);
        if (open.KeywordsFor(model) is { } keywords)
        {
            Write([], [], keywords);
        }

        return open == _open ? work(open, numbers) : InTurn(model, work);
    }

    /// <summary>As <see cref="InTurn"/>, for a change, which comes after the writes that are waiting.</summary>
    public T AfterWrites<T>(Field[] model, Func<OpenCollection, int[], T> work)
    {
        RequireWritable();
        using Lock.Scope turn = _turn.EnterScope();
        WriteQueued();
        return InTurn(model, work);
    }

    public void EnsureExists(Field[] model)
    {
        using Lock.Scope turn = _turn.EnterScope();
        if (TryOpen(Settle(model)) is null)
        {
            RequireWritable();
            using IDisposable guard = files.Guard();
            if (RecordFile.ReadName(files.Records) is null)
            {
                files.DeleteAllBut();
                RecordFile.Create(files, Settle(model));
            }
        }

        InTurn(model, (_, numbers) => numbers);
    }

    public void Delete()
    {
        RequireWritable();
        using Lock.Scope turn = _turn.EnterScope();
        ObjectDisposedException.ThrowIf(_isDisposed, typeof(SahFastVectorStore));
        WriteQueued();
        if (!Directory.Exists(files.Folder))
        {
            return;
        }

        using IDisposable guard = files.Guard();
        Close();
        _language = null;
        _settings.Clear();
        try
        {
            using HashIndex? index = RecordFile.Open(files.Records, HashIndex.OpenForWriting);
            if (index is not null)
            {
                RecordFile.MarkDeleted(index);
            }
        }
        catch (InvalidDataException)
        {
            // A damaged file cannot be marked, but must not be beyond deleting.
            File.Delete(files.Records);
        }

        files.DeleteAllBut();
    }

    /// <summary>Completes once the changes are saved and shown. If <paramref name="prepare"/> throws, only this write fails.</summary>
    public Task WriteAsync(Field[] model, Func<OpenCollection, int[], Change[]> prepare, CancellationToken cancellation)
    {
        RequireWritable();
        var write = new PendingWrite(() => InTurn(model, prepare), cancellation);
        using Lock.Scope scope = _queueLock.EnterScope();
        _queue.Add(write);
        if (!_hasWriter)
        {
            _hasWriter = true;
            _ = Task.Run(WriteUntilIdle, CancellationToken.None);
        }

        return write.Done.Task;
    }

    /// <summary>In turn. It throws only if the records were not saved.</summary>
    public void Write(IEnumerable<Change> changes, long[] removed, KeywordRules? keywords = null)
    {
        bool isSaved = false;
        try
        {
            _open!.Write(changes, removed, keywords, saved: () => isSaved = true);
        }
        catch
        {
            // Whether or not the save was made, memory may now differ from the files, which the next call opens anew.
            Close();
            if (!isSaved)
            {
                throw;
            }
        }
    }

    public void CloseIfIdle()
    {
        if (!_turn.TryEnter())
        {
            return;
        }

        try
        {
            if (_open?.TryRetire() == true)
            {
                Close();
            }
        }
        finally
        {
            _turn.Exit();
        }
    }

    public void Dispose()
    {
        using Lock.Scope turn = _turn.EnterScope();
        WriteQueued();
        _isDisposed = true;
        Close();
    }

    private void RequireWritable()
    {
        if (folder.IsReadOnly)
        {
            throw new InvalidOperationException("The store is read-only.");
        }
    }

    // The first model decides, also once the collection was closed as idle. Otherwise two could remake it by turns.
    private Field[] Settle(Field[] model) => Array.ConvertAll(model, field =>
        field.Index is { } own ? field with { Index = _settings.GetOrAdd((field.Name, field.Kind), own) }
        : field.Keywords is not null ? field with { Keywords = _language ??= field.Keywords }
        : field);

    private OpenCollection? TryOpen(Field[] model)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, typeof(SahFastVectorStore));
        if (Current is null)
        {
            Close();
            _open = folder.IsReadOnly ? OpenCollection.OpenToRead(files) : OpenCollection.Open(files, model);
            if (_open is not null)
            {
                folder.Opened(this);
            }
        }

        return _open;
    }

    private void Close()
    {
        OpenCollection? open = _open;
        _open = null;
        folder.Closed(this);
        open?.Dispose();
    }

    private void WriteUntilIdle()
    {
        for (bool isBusy = true; isBusy;)
        {
            lock (_turn)
            {
                WriteQueued();
            }

            lock (_queueLock)
            {
                isBusy = _hasWriter = _queue.Count > 0;
            }
        }
    }

    private void WriteQueued()
    {
        List<PendingWrite> writes;
        lock (_queueLock)
        {
            writes = _queue;
            _queue = [];
        }

        List<Change> changes = [];
        OpenCollection? first = null;
        writes = writes.FindAll(write => write.TryPrepare(changes) && (first ??= _open) is not null);
        if (writes.Count == 0)
        {
            return;
        }

        try
        {
            // Rows are numbered for the files that were open when they were prepared.
            Write(first == _open ? changes : throw new IOException("another write failed, and this one was not made."), []);
            writes.ForEach(write => write.Done.SetResult());
        }
        catch (Exception exception)
        {
            writes.ForEach(write => write.Done.SetException(exception));
        }
    }

    private sealed record PendingWrite(Func<Change[]> Prepare, CancellationToken Cancellation)
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public bool TryPrepare(List<Change> changes)
        {
            try
            {
                Cancellation.ThrowIfCancellationRequested();
                changes.AddRange(Prepare());
                return true;
            }
            catch (Exception exception)
            {
                Done.SetException(exception);
                return false;
            }
        }
    }
}
