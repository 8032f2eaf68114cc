namespace SahFast.VectorData.Storage;

/// <summary>
/// One name in a folder, for everyone in the process: opens, creates and deletes its collection, and lets its writers take turns.
/// Writes that arrive during a save share the next one.
/// </summary>
internal sealed class SharedCollection(CollectionFiles files) : IDisposable
{
    private readonly Lock _turn = new();
    private readonly Lock _queueLock = new();
    private List<PendingWrite> _queue = [];
    private bool _hasWriter;
    private bool _isDisposed;
    private volatile OpenCollection? _open;

    /// <summary>Null until the first use, and after a failed write. It may be closed while a reader uses it.</summary>
    public OpenCollection? Current => _open;

    public bool Exists() => _open is not null || RecordFile.ReadName(files.Records) is not null;

    /// <summary>Does work on the collection between two writes.</summary>
    public T InTurn<T>(Func<OpenCollection, T> work)
    {
        using Lock.Scope turn = _turn.EnterScope();
        return work(TryOpen() ?? throw new FileNotFoundException("it does not exist. Call EnsureCollectionExistsAsync first."));
    }

    public void EnsureExists(Field[] fields)
    {
        using Lock.Scope turn = _turn.EnterScope();
        if (TryOpen() is null)
        {
            using IDisposable guard = files.Guard();
            if (TryOpen() is null)
            {
                files.DeleteWhatCanBe();
                _open = new OpenCollection(files, RecordFile.Create(files, fields));
            }
        }

        _open!.Bind(fields);
    }

    public void Delete()
    {
        using Lock.Scope turn = _turn.EnterScope();
        ObjectDisposedException.ThrowIf(_isDisposed, typeof(SahFastVectorStore));
        WriteQueued();
        if (!Directory.Exists(files.Folder))
        {
            return;
        }

        using IDisposable guard = files.Guard();
        Close(saveIndexes: false);
        try
        {
            using RecordFile? file = RecordFile.Open(files.Records);
            file?.MarkDeleted();
        }
        catch (InvalidDataException)
        {
            // A damaged file cannot be marked, but must not be beyond deleting.
            File.Delete(files.Records);
        }

        files.DeleteWhatCanBe();
    }

    /// <summary>Completes once the changes are saved and shown. If <paramref name="prepare"/> throws, only this write fails.</summary>
    public Task WriteAsync(Func<OpenCollection, Change[]> prepare, CancellationToken cancellation)
    {
        var write = new PendingWrite(prepare, cancellation);
        using Lock.Scope scope = _queueLock.EnterScope();
        _queue.Add(write);
        if (!_hasWriter)
        {
            _hasWriter = true;
            _ = Task.Run(WriteUntilIdle, CancellationToken.None);
        }

        return write.Done.Task;
    }

    public void Dispose()
    {
        using Lock.Scope turn = _turn.EnterScope();
        WriteQueued();
        _isDisposed = true;
        Close(saveIndexes: true);
    }

    private OpenCollection? TryOpen()
    {
        ObjectDisposedException.ThrowIf(_isDisposed, typeof(SahFastVectorStore));
        if (_open is null && RecordFile.Open(files.Records) is { } file)
        {
            try
            {
                _open = new OpenCollection(files, file);
            }
            catch
            {
                file.Dispose();
                throw;
            }
        }

        return _open;
    }

    private void Close(bool saveIndexes)
    {
        OpenCollection? open = _open;
        _open = null;
        open?.Close(saveIndexes);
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
        writes = writes.FindAll(write => TryPrepare(write, changes));
        if (writes.Count == 0)
        {
            return;
        }

        Exception? failure = null;
        bool isSaved = false;
        try
        {
            _open!.Write(changes, saved: () => isSaved = true);
        }
        catch (Exception exception)
        {
            // Whether or not the save was made, memory may now differ from the file, which the next call opens anew.
            failure = isSaved ? null : exception;
            Close(saveIndexes: false);
        }

        writes.ForEach(write => _ = failure is null ? write.Done.TrySetResult() : write.Done.TrySetException(failure));
    }

    private bool TryPrepare(PendingWrite write, List<Change> changes)
    {
        try
        {
            write.Cancellation.ThrowIfCancellationRequested();
            changes.AddRange(InTurn(write.Prepare));
            return true;
        }
        catch (Exception exception)
        {
            write.Done.SetException(exception);
            return false;
        }
    }

    private sealed record PendingWrite(Func<OpenCollection, Change[]> Prepare, CancellationToken Cancellation)
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
