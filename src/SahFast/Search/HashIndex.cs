using SahFast.Hashing;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>
/// An index of binary codes under the caller's 64-bit ids. Any number of threads may read and search it, without locks, while
/// it changes. Changes take turns, and each becomes visible whole or, if it fails, not at all. Only a save makes them last.
/// </summary>
public sealed partial class HashIndex : IDisposable
{
    private readonly IndexStore _store;

    /// <summary>Creates an empty index for codes made elsewhere.</summary>
    /// <param name="bits">The length of a code, from 1 to 4096.</param>
    public HashIndex(int bits)
        : this(new IndexStore(Segments.Snapshot.Empty(bits)))
    {
    }

    /// <summary>Creates an empty index that holds its model, and so takes vectors as well as codes.</summary>
    /// <param name="model">What makes the codes.</param>
    /// <param name="keepVectors">Whether to keep each item's vector, at two bytes a dimension, for <see cref="Score.Exact"/>.</param>
    public HashIndex(HashModel model, bool keepVectors = false)
        : this(new IndexStore(Segments.Snapshot.Empty(model ?? throw new ArgumentNullException(nameof(model)), keepVectors)))
    {
    }

    internal HashIndex(IndexStore store)
    {
        _store = store;
        Care = new Upkeep.IndexCare(store, workers => new IndexSearcher(this, workers).SearchIn);
    }

    /// <summary>The length of a code in bits.</summary>
    public int Bits => Shape.Layout.Bits;

    /// <summary>The length of a code in bytes.</summary>
    public int CodeBytes => Shape.Layout.CodeBytes;

    /// <summary>The model that makes the codes, if the index has one. <see cref="Train"/> replaces it.</summary>
    public HashModel? Model => _store.Outline.Model?.Value;

    /// <summary>Whether each item's vector is kept for rescoring.</summary>
    public bool KeepsVectors => Shape.VectorDimension > 0;

    /// <summary>Whether the index came from <see cref="Open(string)"/>, and so refuses changes.</summary>
    public bool IsReadOnly { get; private init; }

    /// <summary>The most accurate score that the index supports.</summary>
    public Score BestScore => KeepsVectors ? Score.Exact : BestCodeScore;

    /// <summary>The number of items.</summary>
    public long Count => _store.State.Count;

    /// <summary>The id of the next item added without one: 0, or one more than the largest id ever added.</summary>
    public long NextId => _store.State.NextId;

    /// <summary>Whether names are stored.</summary>
    public bool HasNames => Array.Exists(_store.State.Segments, segment => !segment.Names.IsEmpty);

    /// <summary>Whether <see cref="BuildMultiIndex"/> has been called.</summary>
    public bool HasMultiIndex => _store.State.WantsTables;

    /// <summary>Text that the caller keeps with the index.</summary>
    public IReadOnlyDictionary<string, string> Properties => _store.State.Properties;

    /// <summary>The items in ascending order of id, as they were when the enumeration began.</summary>
    public IEnumerable<IndexItem> Items
    {
        get
        {
            using SnapshotLease lease = Acquire();
            for (var cursor = new ItemCursor(lease.State.Segments); cursor.HasItem; cursor.Advance())
            {
                Segment segment = cursor.Segment;
                byte[] code = cursor.Record[..segment.Shape.Layout.CodeBytes].ToArray();
                var item = new IndexItem(cursor.Id, code, segment.NameAt(cursor.Slot), segment.StampAt(cursor.Slot));
                yield return segment.Data[cursor.Slot].IsEmpty ? item : item with { Data = segment.Data[cursor.Slot].ToArray() };
            }
        }
    }

    /// <summary>The most accurate score that needs no kept vectors.</summary>
    internal Score BestCodeScore => Model switch
    {
        null => Score.Hamming,
        { Cells: > 0 } => Score.Decoded,
        _ => Score.Asymmetric,
    };

    internal IndexStore Store => _store;

    private ItemShape Shape => _store.Outline.Shape;

    /// <summary>Creates a searcher for one caller at a time.</summary>
    /// <param name="threads">The most threads that a search may use, the caller's among them.</param>
    /// <param name="cancellationToken">Stops its searches.</param>
    public IndexSearcher CreateSearcher(int threads = 1, CancellationToken cancellationToken = default)
    {
        _store.IsSearched = true;
        return new IndexSearcher(this, new Workers(threads, cancellationToken));
    }

    /// <summary>Whether an item has this id.</summary>
    public bool Contains(long id)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryFind(id, out _, out _);
    }

    /// <summary>The item's name, or null if it has none or there is no such item.</summary>
    public string? GetName(long id)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.NameOf(id);
    }

    /// <summary>A copy of the item's <see cref="ItemBatch.Data"/>, which may be empty; or null if there is no such item.</summary>
    public byte[]? GetData(long id)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.DataOf(id);
    }

    /// <summary>Copies the item's code, if there is such an item.</summary>
    public bool TryGetCode(long id, Span<byte> code)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryReadCode(id, code);
    }

    /// <summary>
    /// Copies the item's vector, if there is such an item and its vector is kept: to about 15 bits of its largest value, or with
    /// <see cref="RecallOptions.ExactVectors"/> as it was given.
    /// </summary>
    public bool TryGetVector(long id, Span<float> vector)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryReadVector(id, vector);
    }

    /// <summary>The index as it is now, for reads that must agree with one another, and for fields. It takes no lock.</summary>
    public IndexSnapshot Snapshot() => new(this, Acquire());

    /// <summary>Adds new items.</summary>
    /// <exception cref="ArgumentException">
    /// An id is in the index already or repeats in the batch, or the spans disagree in length.
    /// </exception>
    /// <exception cref="InvalidDataException">A vector is not finite, or a code has a one in its padding.</exception>
    public void Add(ItemBatch items)
    {
        using Lock.Scope turn = TakeTurn();
        var draft = new Draft(_store.State, _store.Merger);
        draft.Add(items);
        Commit(draft);
    }

    /// <summary>Adds items, replacing any that have their ids. Where an id repeats in the batch, its last row counts.</summary>
    /// <exception cref="ArgumentException">The spans disagree in length.</exception>
    /// <exception cref="InvalidDataException">A vector is not finite, or a code has a one in its padding.</exception>
    public void Upsert(ItemBatch items) => Apply(new IndexChange { Put = items });

    /// <summary>Removes items, and returns how many of them there were. No other id changes.</summary>
    public int Remove(params ReadOnlySpan<long> ids) => (int)Apply(new IndexChange { RemoveIds = ids });

    /// <summary>Removes, puts and updates items in one step, and returns how many the removals found.</summary>
    /// <exception cref="ArgumentException">The spans disagree in length, or a value or the filter does not fit a field.</exception>
    /// <exception cref="InvalidDataException">A vector is not finite, or a code has a one in its padding.</exception>
    /// <exception cref="KeyNotFoundException">An item that is to be updated is not there.</exception>
    public long Apply(IndexChange change)
    {
        using Lock.Scope turn = TakeTurn();
        var draft = new Draft(_store.State, _store.Merger);
        long removed = change.ApplyTo(draft);
        Commit(draft);
        return removed;
    }

    /// <summary>Sets one of the <see cref="Properties"/>, or with null removes it.</summary>
    public void SetProperty(string key, string? value)
    {
        ArgumentNullException.ThrowIfNull(key);
        using Lock.Scope turn = TakeTurn();
        if (Properties.GetValueOrDefault(key) != value)
        {
            _store.State = _store.State.WithProperty(key, value);
        }
    }

    /// <summary>Frees the space of removed and replaced items, in memory now and in the file at the next save, which rewrites it.</summary>
    public void Compact(CancellationToken cancellationToken = default)
    {
        using Lock.Scope turn = TakeTurn();
        _store.Compact(_store.State, cancellationToken);
    }

    /// <summary>
    /// Compacts the index and builds tables for multi-index hashing, which Hamming searches use where that beats a scan; the hits
    /// are the same. Items added later are scanned until the next compaction, which builds the tables anew.
    /// </summary>
    /// <exception cref="InvalidOperationException">The index has cells.</exception>
    public void BuildMultiIndex(CancellationToken cancellationToken = default)
    {
        using Lock.Scope turn = TakeTurn();
        if (Shape.Cells > 0)
        {
            throw new InvalidOperationException("Multi-index tables serve Hamming searches, which an rbq index does not have.");
        }

        _store.Compact(_store.State with { WantsTables = true }, cancellationToken);
    }

    /// <summary>Closes the file without saving. Searches under way finish safely, and training is cancelled.</summary>
    public void Dispose()
    {
        Care.Close();
        _store.Dispose();
    }

    internal SnapshotLease Acquire() => _store.Acquire();

    /// <summary>The state that a search is to see.</summary>
    internal SnapshotLease Acquire(in SearchOptions options) =>
        options.Snapshot is null ? Acquire()
        : options.Snapshot.Index == this ? options.Snapshot.Acquire()
        : throw new ArgumentException("The snapshot is one of another index.", nameof(options));

    /// <summary>Fills a span that is as long as a code, or as a record.</summary>
    internal bool TryGetRecord(long id, Span<byte> record)
    {
        using SnapshotLease lease = Acquire();
        return lease.State.TryReadRecord(id, record);
    }

    internal bool Supports(Score score) => WhyNot(score) is null;

    /// <summary>Why the index cannot rank vectors by a score, if it cannot.</summary>
    internal string? WhyNot(Score score) => score switch
    {
        Score.Exact => KeepsVectors ? null : "The exact score needs an index that keeps vectors.",
        Score.Decoded when Model is { TrainingSamples: 0 } => "An index that is searched exactly has no trained codes to decode.",
        Score.Decoded => Shape.Cells > 0 ? null : "The decoded score needs a model of the method rbq.",
        Score.Hamming or Score.Asymmetric when Shape.Cells > 0 =>
            "An rbq index has only the decoded and exact scores: its codes are relative to their cells, so bits cannot be compared.",
        Score.Hamming => null,
        Score.Asymmetric => Model is null ? "The asymmetric score needs an index with a model." : null,
        _ => $"{score} is no score.",
    };

    internal void Commit(Draft draft)
    {
        _store.Commit(draft);
        Care.Wake();
    }

    internal Lock.Scope TakeTurn()
    {
        RequireWritable();
        return _store.Writing.EnterScope();
    }

    private void RequireWritable()
    {
        if (IsReadOnly)
        {
            throw new InvalidOperationException("The index was opened read-only; open it for writing to change it.");
        }
    }
}
