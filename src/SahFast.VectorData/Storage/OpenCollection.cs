using SahFast.Search;
using SahFast.Words;

namespace SahFast.VectorData.Storage;

/// <summary>A collection's open files. Reads show only saved changes, and wait for no save. The caller serialises all writing.</summary>
internal sealed class OpenCollection(CollectionFiles files, HashIndex index) : IDisposable
{
    private readonly Lock _gate = new();
    private volatile Schema _schema = Schema.Read(index.Properties);
    private volatile Follower[] _followers = [];
    private Schema? _stored;
    private CollectionState? _beforeWrite;
    private int _users;
    private bool _isClosed;

    public VectorIndex Records { get; } = new(index);

    /// <summary>With the fields that models have added, which are saved with the next write: one that only reads leaves no trace.</summary>
    public Schema Schema => _schema;

    public IEnumerable<VectorIndex> Indexes => _followers.Select(follower => follower.Vectors).Prepend(Records);

    public long LastUse { get; private set; } = TimeProvider.System.GetTimestamp();

    /// <summary>Null if there is no such collection.</summary>
    public static OpenCollection? Open(CollectionFiles files, Field[] model) => Open(files, HashIndex.OpenForWriting, index =>
    {
        using (files.Guard())
        {
            if (!RecordFile.TryRemake(files, index, model))
            {
                // A crash may have left these.
                var open = new OpenCollection(files, index);
                CollectionFiles.Delete(files.Draft, files.Vectors(open.Schema.Vector));
                return open;
            }
        }

        return Open(files, model);
    });

    /// <summary>Null if there is no such collection.</summary>
    public static OpenCollection? OpenToRead(CollectionFiles files) => Open(files, HashIndex.Open, index =>
        RecordFile.IsOfFirstFormat(index)
            ? throw new InvalidDataException("it is of format 1. A store that is not read-only converts it when it opens it.")
            : new OpenCollection(files, index));

    /// <summary>The last saved state.</summary>
    /// <exception cref="ObjectDisposedException">The collection must be opened anew.</exception>
    public CollectionState Read()
    {
        using Lock.Scope scope = _gate.EnterScope();
        ObjectDisposedException.ThrowIf(_isClosed, this);
        LastUse = TimeProvider.System.GetTimestamp();
        if (_beforeWrite is not null)
        {
            return _beforeWrite.Share();
        }

        var state = new CollectionState(this, index.Snapshot(), Array.ConvertAll(_followers, one => (one, one.Vectors.Index.Snapshot())));
        Hold();
        return state;
    }

    /// <summary>Keeps it from being closed as idle, until <see cref="Release"/>.</summary>
    public void Hold() => Interlocked.Increment(ref _users);

    public void Release() => Interlocked.Decrement(ref _users);

    /// <summary>Moves a reader to another process's last save, and says whether it can go on without being opened anew.</summary>
    public bool TryRefresh()
    {
        using Lock.Scope scope = _gate.EnterScope();
        try
        {
            _stored ??= Schema.Read(index.Properties);
            _isClosed = _isClosed || (index.Refresh() && (RecordFile.IsDeleted(index) || !_stored.IsStoredIn(index.Properties)));
            Array.ForEach(_isClosed ? [] : _followers, follower => follower.Vectors.Index.Refresh());
        }
        catch (Exception exception) when (exception is IOException or InvalidDataException)
        {
            _isClosed = true;
        }

        return !_isClosed;
    }

    /// <summary>The numbers of a model's fields, or null if <see cref="Bind"/> has yet to prepare for one.</summary>
    /// <exception cref="InvalidDataException">The model disagrees with what is stored.</exception>
    public int[]? TryBind(Field[] model)
    {
        int[] numbers = Array.ConvertAll(model, _schema.NumberOf);
        bool isReady = !numbers.Contains(-1) && KeywordsFor(model) is null && numbers.Zip(model).All(pair =>
            pair.Second.Index is null || (IndexOf(pair.First) is { } vectors && (index.IsReadOnly || vectors.Upkeep is not null)));
        return isReady ? numbers : null;
    }

    public int[] Bind(Field[] model)
    {
        if (Array.FindAll(model, field => _schema.NumberOf(field) < 0) is [_, ..] added)
        {
            _schema = new Schema([.. _schema.Fields, .. added], _schema.Vector);
        }

        int[] numbers = Array.ConvertAll(model, _schema.NumberOf);
        foreach ((int number, Field field) in numbers.Zip(model))
        {
            if (field.Index is { } settings)
            {
                (IndexOf(number) ?? OpenFollower(number, settings)).KeepUp(settings.Scheduler);
            }
        }

        return numbers;
    }

    /// <summary>The rules that the model needs, if they are new. Other models' fields keep their words.</summary>
    public KeywordRules? KeywordsFor(Field[] model)
    {
        Field[] texts = Array.FindAll(model, field => field.Keywords is not null);
        if (texts.Length == 0 || index.IsReadOnly)
        {
            return null;
        }

        using CollectionState state = Read();
        IEnumerable<string> columns = texts.Select(field => _schema.Columns[_schema.NumberOf(field)]).OfType<string>();
        var rules = new KeywordRules(state.Records.Keywords.Fields.Union(columns), texts[0].Keywords!.Value);
        return rules.Equals(state.Records.Keywords) ? null : rules;
    }

    public VectorIndex? IndexOf(int number) =>
        number == _schema.Vector ? Records : Array.Find(_followers, follower => follower.Number == number)?.Vectors;

    /// <summary>Saves the changes as one, and then shows them. Where a key repeats, its last change counts.</summary>
    /// <remarks>After a failure the collection must be closed, whether or not <paramref name="saved"/> was called.</remarks>
    public void Write(IEnumerable<Change> changes, long[] removed, KeywordRules? keywords, Action saved)
    {
        Change[] last = [.. changes.Reverse().DistinctBy(change => change.Name).Reverse()];
        Change[] put = Array.FindAll(last, change => change.Row is not null);
        CollectionState before = Pin();
        removed = [.. removed, .. last.Where(change => change.Row is null).SelectMany(change => before.Records.IdsNamed(change.Name))];
        if (put.Length + removed.Length == 0 && keywords is null)
        {
            Unpin();
            return;
        }

        if (_stored != _schema)
        {
            (_stored = _schema).WriteTo(index);
        }

        index.SetProperty(RecordFile.VersionKey, Guid.NewGuid().ToString());
        ItemBatch items = new RecordBatch(_schema, put).Items;
        index.Apply(new IndexChange { RemoveIds = removed, Put = items, PutByName = true, Keywords = keywords });
        index.Save();
        saved();
        using (IndexSnapshot after = index.Snapshot())
        {
            foreach (Follower follower in _followers)
            {
                follower.Follow(after, removed.Concat(put.SelectMany(change => after.IdsNamed(change.Name))));
            }
        }

        Unpin();
    }

    /// <summary>The index of a vector that no model has named would keep deleted vectors. It is made anew when one does.</summary>
    public void DeleteUnusedFiles() =>
        files.DeleteAllBut([files.Records, .. _followers.Select(follower => files.Vectors(follower.Number))]);

    /// <summary>Refuses further reads, if nothing is using or training it.</summary>
    public bool TryRetire()
    {
        using Lock.Scope scope = _gate.EnterScope();
        return _isClosed |= Volatile.Read(ref _users) == 0 && Indexes.All(vectors => vectors.Upkeep is not { IsRunning: true });
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _isClosed = true;
        }

        Unpin();
        foreach (VectorIndex vectors in Indexes.Reverse())
        {
            vectors.Dispose();
        }
    }

    private static OpenCollection? Open(CollectionFiles files, Func<string, HashIndex> open, Func<HashIndex, OpenCollection?> start)
    {
        HashIndex? index = RecordFile.Open(files.Records, open);
        try
        {
            return index is null ? null : start(index);
        }
        catch
        {
            index!.Dispose();
            throw;
        }
    }

    private VectorIndex OpenFollower(int number, IndexSettings settings)
    {
        using IndexSnapshot records = index.Snapshot();
        string path = files.Vectors(number);
        Follower follower = index.IsReadOnly ? Follower.OpenToRead(path, number, settings) : Follower.Open(path, number, settings, records);
        _followers = [.. _followers, follower];
        return follower.Vectors;
    }

    private CollectionState Pin()
    {
        using Lock.Scope scope = _gate.EnterScope();
        return _beforeWrite = Read();
    }

    private void Unpin()
    {
        using Lock.Scope scope = _gate.EnterScope();
        _beforeWrite?.Dispose();
        _beforeWrite = null;
    }
}
