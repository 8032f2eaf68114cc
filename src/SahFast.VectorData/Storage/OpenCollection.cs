using System.Collections.Concurrent;
using SahFast.Search;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>
/// A collection's files and what is in memory of them. Reads show only saved changes, and do not wait for a save.
/// The caller serialises all writing. Each version of a record takes an id that is free, so an id's row never changes under a search.
/// </summary>
internal sealed class OpenCollection : IDisposable
{
    private readonly CollectionFiles _files;
    private readonly RecordFile _file;
    private readonly ConcurrentDictionary<int, VectorIndex> _indexes = [];
    private readonly PriorityQueue<int, int> _freeIds = new();
    private readonly Dictionary<string, int> _ids = [];
    private readonly Lock _idsLock = new();
    private int _nextId;
    private volatile RowTable _rows;
    private volatile RowTable _indexedRows;

    public OpenCollection(CollectionFiles files, RecordFile file)
    {
        _files = files;
        _file = file;
        _rows = _indexedRows = RowTable.Empty.With(file.Items.Select(Load));
    }

    public RowTable Rows => _rows;

    /// <summary>Every row that an index may return: while a write reaches the indexes, both its old rows and its new ones.</summary>
    public RowTable IndexedRows => _indexedRows;

    public IEnumerable<VectorIndex> Indexes => _indexes.Values;

    public VectorIndex IndexOf(int field) => _indexes[field];

    /// <summary>The numbers of a model's fields, or null if <see cref="Bind"/> has yet to add one or to open its index.</summary>
    /// <exception cref="InvalidDataException">The model disagrees with what is stored.</exception>
    public int[]? TryBind(Field[] fields)
    {
        int[] numbers = Array.ConvertAll(fields, NumberOf);
        return numbers.Zip(fields).All(pair => pair.First >= 0 && (pair.Second.Index is null || _indexes.ContainsKey(pair.First)))
            ? numbers
            : null;
    }

    public int[] Bind(Field[] fields)
    {
        _file.AddFields(Array.FindAll(fields, field => NumberOf(field) < 0));
        int[] numbers = Array.ConvertAll(fields, NumberOf);
        foreach ((int number, Field field) in numbers.Zip(fields))
        {
            if (field.Index is { } settings && !_indexes.ContainsKey(number))
            {
                _indexes[number] = VectorIndex.Open(_files.Vectors(number), number, settings, this);
            }
        }

        return numbers;
    }

    /// <summary>The ids of those keys that exist, and the table in which they count.</summary>
    public (RowTable Rows, List<int> Ids) Find(IEnumerable<string> names)
    {
        List<int> ids = [];
        using Lock.Scope scope = _idsLock.EnterScope();
        foreach (string name in names)
        {
            if (_ids.TryGetValue(name, out int id))
            {
                ids.Add(id);
            }
        }

        return (_rows, ids);
    }

    /// <summary>A table's row with all of its data, and with its vectors if they are wanted.</summary>
    public byte[] Complete(long id, byte[] resident, bool withVectors) =>
        withVectors || resident.Length < Row.DataEnd(resident) ? _file.Fetch(id, resident) : resident;

    /// <summary>For the writer.</summary>
    public IEnumerable<PlacedRow> ReadWhole(Func<int, bool> isWanted) => _ids
        .Where(pair => isWanted(pair.Value))
        .Select(pair => new PlacedRow(pair.Value, pair.Key, _file.Fetch(pair.Value, _rows[pair.Value]!)));

    /// <summary>Saves the changes as one, and then shows them. Where a key repeats, its last change counts.</summary>
    public void Write(IEnumerable<Change> changes, Action saved)
    {
        Dictionary<string, byte[]?> last = [];
        foreach ((string name, byte[]? row) in changes)
        {
            last[name] = row;
        }

        int[] removed = [.. last.Keys.Where(_ids.ContainsKey).Select(name => _ids[name])];
        PlacedRow[] added = [.. last.Where(pair => pair.Value is not null).Select(pair => new PlacedRow(TakeId(), pair.Key, pair.Value!))];
        if (added.Length + removed.Length > 0)
        {
            _file.Save(added, removed);
            saved();
            Show(last.Keys, added, removed);
        }
    }

    public void MarkDeleted() => _file.MarkDeleted();

    public void Close(bool saveIndexes)
    {
        foreach (VectorIndex index in Indexes)
        {
            index.Close(saveIndexes);
        }

        _file.Dispose();
    }

    public void Dispose() => Close(saveIndexes: true);

    private void Show(IEnumerable<string> names, PlacedRow[] added, int[] removed)
    {
        RowTable both = _rows.With(added.Select(row => (row.Id, (byte[]?)RowTable.ResidentPart(row.Row))));
        RowTable after = both.With(removed.Select(id => (id, (byte[]?)null)));
        _indexedRows = both;
        lock (_idsLock)
        {
            foreach (string name in names)
            {
                _ids.Remove(name);
            }

            Array.ForEach(added, row => _ids.Add(row.Name, row.Id));
            _rows = after;
        }

        foreach (VectorIndex index in Indexes)
        {
            index.Apply(added, removed);
        }

        _indexedRows = after;
        Array.ForEach(removed, id => _freeIds.Enqueue(id, id));
    }

    private int TakeId() => _freeIds.TryDequeue(out int id, out _) ? id : checked(_nextId++);

    private (int, byte[]?) Load(IndexItem item)
    {
        ReadOnlySpan<byte> row = item.Data.Span;
        bool isRecord = item.Id is >= 0 and < int.MaxValue && row.Length >= Row.HeaderBytes
            && Row.DataEnd(row) >= Row.HeaderBytes && Row.DataEnd(row) <= row.Length;
        if (!isRecord || item.Name is null || !_ids.TryAdd(item.Name, (int)item.Id))
        {
            throw new InvalidDataException($"{_files.Records}: its item {item.Id} is no record");
        }

        for (; _nextId < item.Id; _nextId++)
        {
            _freeIds.Enqueue(_nextId, _nextId);
        }

        return (_nextId++, RowTable.ResidentPart(row));
    }

    private int NumberOf(Field field)
    {
        Field[] stored = _file.Fields;
        int number = Array.FindIndex(stored, other => other.Name == field.Name);
        if (number < 0 || stored[number].Kind == field.Kind)
        {
            return number;
        }

        throw new InvalidDataException(number == 0
            ? $"its key is stored as {stored[0].Kind}, but the model has {field.Kind}. Use another collection, or delete this one."
            : $"its property '{field.Name}' is stored as {stored[number].Kind}, but the model has {field.Kind}. " +
                "Give the property another storage name, or delete the collection.");
    }
}
