using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using SahFast.Benchmarks.Vectors;

namespace SahFast.Benchmarks.Records;

/// <summary>The two other ways to search among some rows: Faiss with a bitmap of them, and a scan of them.</summary>
internal sealed partial class FilteredPeers(VectorSet set) : IDisposable
{
    public const int Queries = 200;

    private const int K = VectorSet.K;
    private const int MostShortlist = 1280;

    // The quickest of the race without a filter. Faiss's C interface cannot pass a selector through its own rescoring.
    private readonly Faiss _faiss = Faiss.Load(
        new FaissIndex(set, set.Name == VectorSets.Wordnet ? "PCAR256,IVF512,PQ128x4fs" : "IVF1024,PQ64x4fs").File);

    private readonly int _cells = set.Name == VectorSets.Wordnet ? 512 : 1024;
    private readonly byte[] _bitmap = GC.AllocateArray<byte>((set.Count / 8) + 1, pinned: true);
    private readonly long[] _found = new long[Queries * K];
    private readonly long[] _candidates = new long[MostShortlist];
    private readonly float[] _estimates = new float[MostShortlist];
    private readonly PriorityQueue<long, float> _nearest = new();

    public static double Recall(int[][] truth, long[] found) =>
        (double)Enumerable.Range(0, Queries)
            .Sum(query => truth[query].Count(row => found.AsSpan(query * K, K).Contains(row))) / (Queries * K);

    /// <summary>Each searches for all the queries. Faiss's is valid until the next call.</summary>
    public (Action Faiss, Action Scan) Prepare(int[] rows, int[][] truth)
    {
        Array.Clear(_bitmap);
        Array.ForEach(rows, row => _bitmap[row / 8] |= (byte)(1 << (row % 8)));
        (int probes, int shortlist) =
            Cache.Shared.Value($"{set.Name}-faiss-filtered-{rows.Length}-{rows[0]}", () => Tune(truth)) is [int p, int s]
            ? (p, s)
            : throw new BenchmarkException("Faiss reaches the recall under this filter at no setting.");
        long[] ids = Array.ConvertAll(rows, row => (long)row);
        return (() => SearchFaiss(probes, shortlist), () => Enumerable.Range(0, Queries).ToList().ForEach(query => Rank(query, ids)));
    }

    public void Dispose() => _faiss.Dispose();

    [LibraryImport(NativePeers.Faiss, EntryPoint = "faiss_IDSelectorBitmap_new")]
    private static partial int NewSelector(out nint selector, nuint bytes, ReadOnlySpan<byte> bitmap);

    [LibraryImport(NativePeers.Faiss, EntryPoint = "faiss_IDSelector_free")]
    private static partial void FreeSelector(nint selector);

    [LibraryImport(NativePeers.Faiss, EntryPoint = "faiss_SearchParametersIVF_new_with")]
    private static partial int NewParameters(out nint parameters, nint selector, nuint probes, nuint mostCodes);

    [LibraryImport(NativePeers.Faiss, EntryPoint = "faiss_SearchParametersIVF_free")]
    private static partial void FreeParameters(nint parameters);

    private int[] Tune(int[][] truth)
    {
        (int[] best, double bestSeconds) = ([], double.MaxValue);
        for (int shortlist = 2 * K, most = _cells, losses = 0; shortlist <= MostShortlist && losses < 2; shortlist *= 2)
        {
            if (!Reaches(most, shortlist))
            {
                continue;
            }

            for (int least = 0; most - least > Math.Max(1, most / 16);)
            {
                int middle = (least + most) / 2;
                (least, most) = Reaches(middle, shortlist) ? (least, middle) : (middle, most);
            }

            double seconds = ProcessorTime.Of(() => SearchFaiss(most, shortlist));
            (best, bestSeconds, losses) = seconds < bestSeconds ? ([most, shortlist], seconds, 0) : (best, bestSeconds, losses + 1);
        }

        return best;

        bool Reaches(int probes, int shortlist)
        {
            SearchFaiss(probes, shortlist);
            return Recall(truth, _found) >= OurIndex.BuiltFor;
        }
    }

    private void SearchFaiss(int probes, int shortlist)
    {
        BenchmarkException.ThrowUnless(NewSelector(out nint selector, (nuint)_bitmap.Length, _bitmap) == 0, "Faiss made no selector.");
        BenchmarkException.ThrowUnless(NewParameters(out nint parameters, selector, (nuint)probes, 0) == 0, "Faiss made no parameters.");
        for (int query = 0; query < Queries; query++)
        {
            _faiss.Search(set.Query(query), shortlist, parameters, _estimates, _candidates);
            Span<long> found = _candidates.AsSpan(0, shortlist);
            Rank(query, found.IndexOf(-1) is >= 0 and int end ? found[..end] : found);
        }

        FreeParameters(parameters);
        FreeSelector(selector);
    }

    private unsafe void Rank(int query, ReadOnlySpan<long> rows)
    {
        const int Ahead = 4;
        ReadOnlySpan<float> vector = set.Query(query);
        fixed (float* items = set.Items)
        {
            for (int at = 0; at < rows.Length; at++)
            {
                SahFast.LinearAlgebra.Simd.Prefetch(
                    (byte*)(items + (rows[Math.Min(at + Ahead, rows.Length - 1)] * vector.Length)), 4 * vector.Length);
                float nearness =
                    -TensorPrimitives.Distance(vector, new ReadOnlySpan<float>(items + (rows[at] * vector.Length), vector.Length));
                if (_nearest.Count < K)
                {
                    _nearest.Enqueue(rows[at], nearness);
                }
                else
                {
                    _nearest.EnqueueDequeue(rows[at], nearness);
                }
            }
        }

        foreach (ref long id in _found.AsSpan(query * K, K))
        {
            id = _nearest.TryDequeue(out long row, out _) ? row : -1;
        }
    }
}
