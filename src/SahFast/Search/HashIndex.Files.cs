using SahFast.Hashing;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    /// <summary>
    /// Maps a file's last save read-only, at a cost that does not grow with its items. Bytes are checked when they are first read.
    /// A writer may have the file open; open it again to see later saves.
    /// </summary>
    /// <exception cref="InvalidDataException">The file is no index, or is damaged.</exception>
    public static HashIndex Open(string path) => Open(path, FileAccess.Read);

    /// <summary>Maps a file as <see cref="Open(string)"/> does, and is its only writer until disposed.</summary>
    /// <exception cref="IOException">Another writer has the file.</exception>
    /// <exception cref="InvalidDataException">The file is no index, or is damaged.</exception>
    public static HashIndex OpenForWriting(string path) => Open(path, FileAccess.ReadWrite);

    /// <summary>
    /// Writes the items of several indexes as the file that one index of them all would save, a segment in memory at a time.
    /// </summary>
    /// <remarks>If shards of <c>index --shard</c> are left out, the result's property "shard" lists those that it holds.</remarks>
    /// <param name="shards">Indexes with one model and distinct ids. Where their properties differ, the first to have one counts.</param>
    /// <param name="path">The file to replace, whole or not at all.</param>
    /// <param name="cancellationToken">Stops the merge.</param>
    /// <exception cref="InvalidDataException">The shards differ in model or shape, or share an id.</exception>
    public static void Merge(IReadOnlyList<HashIndex> shards, string path, CancellationToken cancellationToken = default) =>
        MergeChecked(shards, path, _ => { }, cancellationToken);

    /// <summary>As <see cref="Merge"/>, and first tells of missing and repeated shards, by their property "shard": "I/N".</summary>
    /// <param name="shards">Indexes with one model and distinct ids.</param>
    /// <param name="path">The file to replace, whole or not at all.</param>
    /// <param name="report">Given a sentence on each problem, before anything is written. It may throw to refuse the merge.</param>
    /// <param name="cancellationToken">Stops the merge.</param>
    /// <exception cref="InvalidDataException">The shards differ in model or shape, or share an id.</exception>
    public static void MergeChecked(
        IReadOnlyList<HashIndex> shards, string path, Action<string> report, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(shards);
        ArgumentNullException.ThrowIfNull(report);
        ArgumentOutOfRangeException.ThrowIfZero(shards.Count);
        ArgumentException.ThrowIfNullOrEmpty(path);
        Section model = shards[0].ModelSection();
        List<SnapshotLease> leases = [];
        try
        {
            foreach (HashIndex shard in shards)
            {
                if (shard.DifferenceFrom(shards[0], model) is { } difference)
                {
                    throw new InvalidDataException($"{NameOf(leases.Count)}: does not match {NameOf(0)}: it {difference}");
                }

                leases.Add(shard.Acquire());
            }

            string? record = ShardRecord.Join(
                [.. leases.Select((lease, shard) => (NameOf(shard), lease.State.Properties.GetValueOrDefault(ShardRecord.Key)))], report);
            Snapshot union = Snapshot.Union([.. leases.Select(lease => lease.State)]).WithProperty(ShardRecord.Key, record);
            using var writerLock = new WriterLock(path);
            IndexFile.Write(writerLock, () => union, model, SegmentMerger.Merge(union.Segments, union.WantsTables, cancellationToken));
        }
        catch (InvalidDataException exception) when (exception.Data[ItemCursor.RepeatedId] is long id)
        {
            var holders = Enumerable.Range(0, shards.Count).Where(shard => leases[shard].State.TryFind(id, out _, out _));
            throw new InvalidDataException($"{string.Join(" and ", holders.Select(NameOf))}: {exception.Message}", exception);
        }
        finally
        {
            leases.ForEach(lease => lease.Dispose());
        }

        string NameOf(int shard) => shards[shard]._store.Path ?? $"shard {shard}";
    }

    /// <summary>
    /// Saves to the file that the index was opened from or last saved to, by appending what has changed. The file is rewritten
    /// only after <see cref="Compact"/> or when most of it is waste. Once this returns, the save survives a crash.
    /// </summary>
    /// <exception cref="IOException">
    /// The save failed, or the file or its lock is now another's. The file holds the previous save, and the index keeps its changes.
    /// </exception>
    public void Save()
    {
        using Lock.Scope turn = TakeTurn();
        _ = _store.State;
        Save(_store.WritablePath ?? throw new InvalidOperationException("The index has no file yet; save it to a path first."));
    }

    /// <summary>
    /// Replaces a file, whole or not at all, with the compacted index, which is then its only writer until disposed.
    /// For the index's own file this is <see cref="Save()"/>.
    /// </summary>
    /// <exception cref="IOException">Another writer has the file, or the save failed. The file is as it was.</exception>
    public void Save(string path, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        using Lock.Scope turn = TakeTurn();
        _store.Save(path, ModelSection, cancellationToken);
    }

    /// <summary>Checks every byte of the index's file, if it has one.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public void Verify(CancellationToken cancellationToken = default)
    {
        using Lock.Scope turn = _writing.EnterScope();
        _store.Verify(cancellationToken);
    }

    private static HashIndex Open(string path, FileAccess access)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        var store = new IndexStore(path, access);
        try
        {
            return new HashIndex(store, ReadModel(store.SavedModel, store.State.Shape, path)) { IsReadOnly = access == FileAccess.Read };
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    private static HashModel? ReadModel(Section section, ItemShape shape, string path)
    {
        ReadOnlySpan<byte> bytes = section.ReadAll();
        HashModel? model;
        try
        {
            model = bytes.IsEmpty ? null : HashModel.FromBytes(bytes);
        }
        catch (InvalidDataException exception)
        {
            throw new InvalidDataException($"{path}: the index's model cannot be read: {exception.Message}", exception);
        }

        return shape.Fits(model) ? model : throw IndexDamage.Of(path, "its model does not fit its items");
    }

    private Section ModelSection() => Model is null ? Section.Empty : MemorySection.Wrap(Model.ToBytes());

    private string? DifferenceFrom(HashIndex first, Section model) =>
        Bits != first.Bits ? $"has codes of {Bits} bits, not {first.Bits}"
        : !ModelSection().ReadAll().SequenceEqual(model.ReadAll()) ? "has another model"
        : KeepsVectors != first.KeepsVectors ? (KeepsVectors ? "keeps vectors" : "keeps no vectors")
        : null;
}
