using SahFast.Records;
using SahFast.Search.Filtering;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Segments.Postings;
using SahFast.Words;

namespace SahFast.Search;

/// <summary>
/// An index as it was at one moment, whatever happens to it later. Any number of threads may read it, and search it through
/// <see cref="SearchOptions.Snapshot"/>. Dispose it soon: it holds on to its file, even one that has been replaced.
/// </summary>
public sealed class IndexSnapshot : IDisposable
{
    private readonly SnapshotLease _lease;
    private int _isDisposed;

    // Paging asks for one filter again and again.
    private FilteredState? _lastFiltered;

    internal IndexSnapshot(HashIndex index, SnapshotLease lease) => (Index, _lease) = (index, lease);

    /// <summary>The number of items.</summary>
    public long Count => _lease.State.Count;

    /// <summary>The id of the next item added without one.</summary>
    public long NextId => _lease.State.NextId;

    /// <summary>Each field that an item has had, or that was declared, in the order in which they came.</summary>
    public IReadOnlyDictionary<string, FieldType> Fields => _lease.State.Schema.Types;

    /// <summary>The fields that can be searched by their words, which may be none.</summary>
    public KeywordRules Keywords => _lease.State.Keywords;

    /// <summary>Text that the caller keeps with the index.</summary>
    public IReadOnlyDictionary<string, string> Properties => _lease.State.Properties;

    internal HashIndex Index { get; }

    /// <summary>Whether an item has this id.</summary>
    public bool Contains(long id)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryFind(id, out _, out _);
    }

    /// <summary>Finds an item by its exact name. Where several have the name, it gives the lowest id.</summary>
    public bool TryGetId(string name, out long id)
    {
        using SnapshotLease lease = Acquire();
        return NameLookup.TryFind(lease.State, name, out id);
    }

    /// <summary>The ids of all the items that have these names.</summary>
    public IdSet IdsOf(params ReadOnlySpan<string> names)
    {
        using SnapshotLease lease = Acquire();
        return new IdSet([.. NameLookup.FindAll(lease.State, names)]);
    }

    /// <summary>The item's name, or null if it has none or there is no such item.</summary>
    public string? GetName(long id)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.NameOf(id);
    }

    /// <summary>A copy of the item's data, which may be empty; or null if there is no such item.</summary>
    public byte[]? GetData(long id)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.DataOf(id);
    }

    /// <summary>The item's stamp, or null if there is no such item.</summary>
    public long? GetStamp(long id)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryFind(id, out Segment? segment, out int slot) ? segment.StampAt(slot) : null;
    }

    /// <inheritdoc cref="HashIndex.TryGetCode"/>
    public bool TryGetCode(long id, Span<byte> code)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryReadCode(id, code);
    }

    /// <inheritdoc cref="HashIndex.TryGetVector"/>
    public bool TryGetVector(long id, Span<float> vector)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryReadVector(id, vector);
    }

    /// <summary>Reads some of an item's fields, if there is such an item. A name that no field has gives null.</summary>
    /// <param name="id">The item.</param>
    /// <param name="names">The fields.</param>
    /// <param name="values">Receives a value for each name.</param>
    public bool TryGetFields(long id, ReadOnlySpan<string> names, Span<FieldValue> values)
    {
        using SnapshotLease lease = Acquire();
        return FieldReader.Read(lease.State, [new Hit(id, 0)], names, values);
    }

    /// <summary>Reads some fields of each hit, which is quicker than one hit at a time.</summary>
    /// <param name="hits">Those of a search of this snapshot. One that is not in it gets nulls.</param>
    /// <param name="names">The fields. A name that no field has gives null.</param>
    /// <param name="values">Receives a row for each hit, with a value for each name.</param>
    public void GetFields(ReadOnlySpan<Hit> hits, ReadOnlySpan<string> names, Span<FieldValue> values)
    {
        using SnapshotLease lease = Acquire();
        FieldReader.Read(lease.State, hits, names, values);
    }

    /// <summary>
    /// All of an item's fields that are not null, in the order of <see cref="Fields"/>; or null if there is no such item.
    /// </summary>
    public IReadOnlyDictionary<string, FieldValue>? GetFields(long id)
    {
        string[] names = [.. Fields.Keys];
        var values = new FieldValue[names.Length];
        return TryGetFields(id, names, values)
            ? new OrderedDictionary<string, FieldValue>(names.Zip(values, KeyValuePair.Create).Where(field => !field.Value.IsNull))
            : null;
    }

    /// <summary>The number of items that pass a filter.</summary>
    /// <exception cref="FilterException">A name or a type is wrong.</exception>
    public long CountWhere(Filter filter)
    {
        ArgumentNullException.ThrowIfNull(filter);
        using SnapshotLease lease = Acquire();
        return Filtered(filter).Count;
    }

    /// <summary>A page of ids, in ascending order.</summary>
    /// <param name="filter">What the items must pass, or null for all.</param>
    /// <param name="afterId">The last id of the page before, or null for the first page.</param>
    /// <param name="limit">The most ids to return.</param>
    /// <exception cref="FilterException">A name or a type is wrong.</exception>
    public long[] Ids(Filter? filter = null, long? afterId = null, int limit = int.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(limit);
        using SnapshotLease lease = Acquire();
        return [.. FilteredItems.Ids(filter is null ? lease.State : Filtered(filter), afterId).Take(limit)];
    }

    /// <summary>What <see cref="Fields"/> would be once these values were put. Nothing is changed.</summary>
    /// <exception cref="ArgumentException">A name is not allowed, or a value does not fit its field.</exception>
    public IReadOnlyDictionary<string, FieldType> FieldsWith(ReadOnlySpan<FieldColumn> columns)
    {
        FieldSchema schema = _lease.State.Schema.With(columns);
        SegmentWords.RequireText(Keywords, schema);
        return schema.Types;
    }

    /// <summary>
    /// Writes the snapshot as a compacted index, which replaces a file whole or not at all. The index may be changed and saved meanwhile.
    /// </summary>
    /// <exception cref="IOException">A writer has that file, as the index has its own; or the writing failed.</exception>
    public void SaveCopy(string path, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        using SnapshotLease lease = Acquire();
        using var writerLock = new WriterLock(path);
        IndexFile.Write(writerLock, lease.State, cancellationToken);
    }

    /// <summary>Lets go of the file. Reads under way finish safely.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _isDisposed, 1) == 0)
        {
            _lease.Dispose();
        }
    }

    internal SnapshotLease Acquire() =>
        Volatile.Read(ref _isDisposed) == 0 && _lease.Mapping?.TryAcquire() != false
            ? _lease
            : throw new ObjectDisposedException(nameof(IndexSnapshot));

    private Snapshot Filtered(Filter filter)
    {
        FilteredState? last = _lastFiltered;
        _lastFiltered = last = last?.Filter == filter ? last : new FilteredState(filter, FilteredItems.Of(_lease.State, filter));
        return last.State;
    }

    private sealed record FilteredState(Filter Filter, Snapshot State);
}
