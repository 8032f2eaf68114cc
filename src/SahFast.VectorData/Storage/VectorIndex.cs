using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.InteropServices;
using SahFast.Search;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>
/// The index of one vector field. All of it follows from the records, so it is saved only now and then, and catches up when it is
/// opened. Its items have the ids, names and stamps of their rows.
/// </summary>
internal sealed class VectorIndex : IDisposable
{
    private const string SettingsKey = "vectordata.index";
    private const int RowsPerSave = 4096;

    private readonly HashIndex _index;
    private readonly int _field;
    private readonly IndexSettings _settings;
    private readonly ConcurrentBag<IndexSearcher> _searchers = [];
    private int _unsavedRows;

    private VectorIndex(HashIndex index, int field, IndexSettings settings)
    {
        _index = index;
        _field = field;
        _settings = settings;
        Upkeep = new IndexUpkeep(index, settings.Scheduler);
    }

    public IndexUpkeep Upkeep { get; }

    /// <summary>Opens the file, or replaces one that is missing, damaged or made otherwise, and brings it up to date.</summary>
    public static VectorIndex Open(string path, int field, IndexSettings settings, OpenCollection records)
    {
        string made = string.Create(CultureInfo.InvariantCulture, $"{settings.Dimension} {settings.Metric} {settings.Recall}");
        try
        {
            return Prepare(HashIndex.OpenForWriting(path), index =>
            {
                if (index.Properties.GetValueOrDefault(SettingsKey) != made)
                {
                    throw new InvalidDataException($"{path}: was made with other settings");
                }

                index.Verify();
            });
        }
        catch (Exception exception) when (exception is FileNotFoundException or InvalidDataException)
        {
            var options = new RecallOptions { Metric = settings.Metric, Recall = settings.Recall };
            return Prepare(HashIndex.Create(settings.Dimension, options), index =>
            {
                index.SetProperty(SettingsKey, made);
                index.Save(path);
            });
        }

        VectorIndex Prepare(HashIndex index, Action<HashIndex> start)
        {
            try
            {
                start(index);
                var vectors = new VectorIndex(index, field, settings);
                vectors.CatchUp(records);
                return vectors;
            }
            catch
            {
                index.Dispose();
                throw;
            }
        }
    }

    public int Search(ReadOnlySpan<float> query, Span<Hit> hits, SearchOptions options)
    {
        IndexSearcher searcher = _searchers.TryTake(out IndexSearcher? idle) ? idle : _index.CreateSearcher();
        int count = searcher.Search(query, hits, options);
        _searchers.Add(searcher);
        return count;
    }

    /// <summary>A row takes the place of the one with its name in one step, so that a search finds exactly one of them.</summary>
    public void Apply(PlacedRow[] added, int[] removed)
    {
        Upsert(added);
        _index.Remove(Array.ConvertAll(removed, id => (long)id));
        _unsavedRows += removed.Length;
        Maintain();
    }

    public void Close(bool save)
    {
        Upkeep.Stop();
        if (save && _unsavedRows > 0)
        {
            Upkeep.Save();
        }

        Dispose();
    }

    public void Dispose()
    {
        Upkeep.Dispose();
        _index.Dispose();
    }

    private void CatchUp(OpenCollection records)
    {
        RowTable rows = records.Rows;
        bool[] isIndexed = new bool[rows.Pages.Length * RowTable.PageRows];
        List<long> stale = [];
        foreach (IndexItem item in _index.Items)
        {
            if (rows[item.Id] is { } row && Row.Stamp(row) == item.Stamp)
            {
                isIndexed[item.Id] = true;
            }
            else
            {
                stale.Add(item.Id);
            }
        }

        _unsavedRows += _index.Remove(CollectionsMarshal.AsSpan(stale));
        foreach (PlacedRow[] missing in records.ReadWhole(id => !isIndexed[id]).Chunk(RowsPerSave))
        {
            Upsert(missing);
        }

        Maintain();
    }

    private void Upsert(PlacedRow[] rows)
    {
        PlacedRow[] searchable = Array.FindAll(rows, IsSearchable);
        if (searchable.Length == 0)
        {
            return;
        }

        float[] vectors = new float[checked(searchable.Length * _settings.Dimension)];
        for (int at = 0; at < searchable.Length; at++)
        {
            VectorOf(searchable[at]).CopyTo(vectors.AsSpan(at * _settings.Dimension));
        }

        _index.UpsertByName(new ItemBatch
        {
            Vectors = vectors,
            Ids = Array.ConvertAll(searchable, row => (long)row.Id),
            Names = Array.ConvertAll(searchable, row => row.Name),
            Stamps = Array.ConvertAll(searchable, row => Row.Stamp(row.Row)),
        });
        _unsavedRows += searchable.Length;
    }

    private void Maintain()
    {
        if (_unsavedRows >= RowsPerSave)
        {
            _unsavedRows = 0;
            Upkeep.Save();
        }

        Upkeep.TrainIfDue();
    }

    // A zero vector has no angle to any other.
    private bool IsSearchable(PlacedRow row) =>
        VectorOf(row) is { IsEmpty: false } vector && !(_settings.Metric == Metric.Cosine && Vectors.IsZero(vector));

    private ReadOnlySpan<float> VectorOf(PlacedRow row) =>
        new RowReader(row.Row).TryFind(_field, out ReadOnlySpan<byte> bytes) ? MemoryMarshal.Cast<byte, float>(bytes) : [];
}
