using System.Numerics.Tensors;
using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Graphs;

/// <summary>Searches one state of an index for each of its own items, in batches of bounded size.</summary>
internal sealed class ItemSweep : IDisposable
{
    private const int BatchRows = 1024;
    private const int BatchHits = 1 << 20;
    private const int FirstRadiusHits = 16;

    private readonly IndexSnapshot? _owned;
    private readonly Snapshot _state;
    private readonly IndexSearcher _searcher;
    private readonly SearchOptions _options;
    private readonly IProgress<ProgressReport>? _progress;
    private readonly CancellationToken _cancellation;
    private readonly bool _isDot;
    private readonly StoredQuery _stored = new();
    private float[] _vectors = [];
    private byte[] _codes = [];
    private Hit[] _hits = [];
    private int[] _counts = [];

    public ItemSweep(
        HashIndex index, SearchOptions options, int threads, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(index);
        ArgumentOutOfRangeException.ThrowIfNotEqual(options.Skip, 0, nameof(options.Skip));
        _searcher = index.CreateSearcher(threads, cancellation);
        (_progress, _cancellation, _isDot) = (progress, cancellation, index.Model?.Metric == Metric.Dot);
        _options = options with { Snapshot = options.Snapshot ?? (_owned = index.Snapshot()) };
        try
        {
            using SnapshotLease lease = _options.Snapshot.Acquire();
            _state = lease.State;
            Ids = [.. _options.Snapshot.Ids(options.Where).Where(TakesPart)];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public delegate void Visitor(int row, ReadOnlySpan<Hit> hits);

    /// <summary>The items that the options admit, ascending. An item's row is its place here.</summary>
    public long[] Ids { get; }

    /// <summary>Refuses a result before it takes the machine's memory, which would end the process.</summary>
    public static void RequireRoom(long entries, int bytesEach, string advice)
    {
        long most = Math.Min(Limits.HeapBytes / bytesEach, Array.MaxLength / 2);
        if (entries > most)
        {
            throw new InsufficientMemoryException($"the result has more than the {most} entries that fit in memory: {advice}");
        }
    }

    public int RowOf(long id) => Ids[^1] - Ids[0] == Ids.Length - 1 ? (int)(id - Ids[0]) : Array.BinarySearch(Ids, id);

    public float OwnDistance(int row) => _isDot ? -TensorPrimitives.SumOfSquares(Read(row).Vector) : 0;

    /// <summary>Visits each row with its <paramref name="k"/> nearest items, which may include itself.</summary>
    public void Nearest(int k, Visitor visit) => Sweep([.. Enumerable.Range(0, Ids.Length)], k, _options, "neighbours", visit);

    /// <summary>Visits each row with all the items within a radius, in no fixed order of rows.</summary>
    /// <param name="radius">Inclusive.</param>
    /// <param name="isEnough">Says that some of a row's hits will do, where it may have more.</param>
    /// <param name="visit">Called once a row.</param>
    public void Within(float radius, Func<int, ReadOnlySpan<Hit>, bool>? isEnough, Visitor visit)
    {
        if (float.IsNaN(radius) || (radius < 0 && !_isDot))
        {
            throw new ArgumentOutOfRangeException(nameof(radius), "A radius must be at least 0, except under the dot metric.");
        }

        int[] rows = [.. Enumerable.Range(0, Ids.Length)];
        for (long room = FirstRadiusHits; rows.Length > 0; room *= 8)
        {
            int k = (int)Math.Min(room, Ids.Length);
            List<int> crowded = [];
            Sweep(rows, k, _options with { Radius = radius }, room == FirstRadiusHits ? "pairs" : $"pairs, {k} an item", (row, hits) =>
            {
                // A search for k hits misses some, so one that nearly fills its room may have more than k within the radius.
                if (2 * hits.Length > k && k < Ids.Length && isEnough?.Invoke(row, hits) != true)
                {
                    crowded.Add(row);
                }
                else
                {
                    visit(row, hits);
                }
            });
            rows = [.. crowded];
        }
    }

    public void Dispose() => _owned?.Dispose();

    private bool TakesPart(long id) => _options.Allowed?.Contains(id) != false && _options.Filter?.Invoke(id) != false
        && _state.TryFind(id, out Segment? segment, out int slot) && segment.HasVector(slot);

    private Query Read(int row) => _stored.Read(_state, Ids[row], _options.Score);

    private void Sweep(int[] rows, int k, SearchOptions options, string stage, Visitor visit)
    {
        using SnapshotLease lease = options.Snapshot!.Acquire();
        int batch = Math.Clamp(BatchHits / Math.Max(k, 1), 1, BatchRows);
        for (int first = 0; first < rows.Length; first += batch)
        {
            _cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> part = rows.AsSpan(first, Math.Min(batch, rows.Length - first));
            Span<Hit> hits = Buffers.Take(ref _hits, part.Length * k);
            Span<int> counts = Buffers.Take(ref _counts, part.Length);
            Search(part, k, hits, counts, options);
            for (int at = 0; at < part.Length; at++)
            {
                visit(part[at], hits.Slice(at * k, counts[at]));
            }

            _progress?.Report(new ProgressReport(stage, first + part.Length, rows.Length));
        }
    }

    private void Search(ReadOnlySpan<int> rows, int k, Span<Hit> hits, Span<int> counts, SearchOptions options)
    {
        Query shape = Read(rows[0]);
        (int dimension, int bytes) = (shape.Vector.Length, shape.Code.Length);
        Span<float> vectors = Buffers.Take(ref _vectors, rows.Length * dimension);
        Span<byte> codes = Buffers.Take(ref _codes, rows.Length * bytes);
        for (int at = 0; at < rows.Length; at++)
        {
            Query query = Read(rows[at]);
            query.Vector.CopyTo(vectors[(at * dimension)..]);
            query.Code.CopyTo(codes[(at * bytes)..]);
        }

        if (dimension > 0)
        {
            _searcher.Search(vectors, k, hits, counts, options);
        }
        else
        {
            _searcher.Search(codes, k, hits, counts, options);
        }
    }
}
