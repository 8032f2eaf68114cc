using SahFast.Search.Persistence;
using SahFast.Search.Segments;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    /// <summary>
    /// Maps a file's last save read-only, at a cost that does not grow with its items. Bytes are checked when they are first read.
    /// A writer may have the file open; <see cref="Refresh"/> shows its later saves.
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
    /// <remarks>
    /// If shards of <c>index --shard</c> are left out, the result's property "shard" lists those that it holds. Shards for a recall
    /// that have trained models of their own, as a server's do, are encoded by the largest one's.
    /// </remarks>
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
        IndexShards.Merge([.. shards.Select(shard => shard._store)], path, report, cancellationToken);
    }

    /// <summary>
    /// Writes the items as several indexes with this one's model, which they then keep. It is the reverse of <see cref="Merge"/>.
    /// </summary>
    /// <param name="paths">The files to replace, each whole or not at all. The index's own file cannot be one.</param>
    /// <param name="shardOf">Gives an id its place in <paramref name="paths"/>, the same each time.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void Split(IReadOnlyList<string> paths, Func<long, int> shardOf, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        ArgumentNullException.ThrowIfNull(shardOf);
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count);
        IndexShards.Split(_store, paths, shardOf, cancellationToken);
    }

    /// <summary>Whether two indexes make their codes alike, and so can be merged and their distances compared.</summary>
    public bool HasModelOf(HashIndex other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return Bits == other.Bits && ModelSection().ReadAll().SequenceEqual(other.ModelSection().ReadAll());
    }

    /// <summary>
    /// Moves a read-only index to the last save at its path, and says whether that is a new one. Searchers carry on, and most of what
    /// they have read stays warm. A writer always has the last save. Where there is no new one, it takes no lock.
    /// </summary>
    /// <exception cref="InvalidDataException">The file is damaged, or now another kind of index. This one stays as it was.</exception>
    public bool Refresh()
    {
        return IsReadOnly && _store.Refresh();
    }

    /// <summary>
    /// Saves to the file that the index was opened from or last saved to, by appending what has changed. The file is rewritten
    /// only after <see cref="Compact"/> or when most of it is waste. Once this returns, the save survives a crash.
    /// </summary>
    /// <exception cref="IOException">
    /// The save failed, or the file or its lock is now another's. The file holds the previous save, and the index keeps its changes.
    /// </exception>
    public void Save() => Save(null, rewrites: false, default);

    /// <summary>
    /// Replaces a file, whole or not at all, with the compacted index, which is then its only writer until disposed.
    /// For the index's own file this is <see cref="Save()"/>.
    /// </summary>
    /// <exception cref="IOException">Another writer has the file, or the save failed. The file is as it was.</exception>
    public void Save(string path, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        Save(path, rewrites: false, cancellationToken);
    }

    /// <summary>
    /// Saves by writing the index's file anew, with no byte of what was removed or replaced before the call. Changes and saves on
    /// other threads go on meanwhile, and are carried over.
    /// </summary>
    /// <exception cref="IOException">The save failed. The file is as it was, and the index keeps its changes.</exception>
    public void Rewrite(CancellationToken cancellationToken = default) => Save(null, rewrites: true, cancellationToken);

    /// <summary>Checks every byte of the index's file, if it has one.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public void Verify(CancellationToken cancellationToken = default)
    {
        using Lock.Scope turn = _store.Writing.EnterScope();
        _store.Verify(cancellationToken);
    }

    private static HashIndex Open(string path, FileAccess access)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new HashIndex(new IndexStore(path, access)) { IsReadOnly = access == FileAccess.Read };
    }

    private void Save(string? path, bool rewrites, CancellationToken cancellation)
    {
        RequireWritable();
        _store.Save(path, rewrites, cancellation);
        Care.Wake();
    }

    private Section ModelSection() => StoredModel.Write(_store.Outline.Model);
}
