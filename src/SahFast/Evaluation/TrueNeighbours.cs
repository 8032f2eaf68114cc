using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra;

namespace SahFast.Evaluation;

/// <summary>
/// Exact search of items that stream past. A product in float, about the queries' mean and less a bound on its rounding, rules
/// out nearly all of them; the rest are measured in double. Of equally near items, the lower id comes first.
/// </summary>
internal sealed class TrueNeighbours
{
    private const int BlockItems = 1024;
    private const int MostGroupQueries = 252;
    private const int LeastGroupQueries = 48;
    private readonly int _groupQueries;
    private readonly Metric _metric;
    private readonly int _k;
    private readonly Workspace _workspace;
    private readonly Matrix<float> _queries;
    private readonly Samples _frame;
    private readonly Matrix<float> _framedQueries;
    private readonly Matrix<float> _block;
    private readonly Matrix<float> _framedBlock;
    private readonly float[] _itemTerms = new float[BlockItems];
    private readonly long[] _ids = new long[BlockItems];
    private readonly Matrix<float>?[] _products;

    // Negated keys keep the farthest on top. A key is the squared distance or, under Dot, twice the negated product.
    private readonly PriorityQueue<long, (double Key, long Id)>[] _kept;

    public TrueNeighbours(Matrix<float> queries, Metric metric, int k, Workspace workspace)
    {
        _metric = metric;
        _k = k;
        _groupQueries = Math.Clamp(Shapes.DivideUp(queries.Rows, workspace.Workers.Count), LeastGroupQueries, MostGroupQueries);
        _workspace = workspace;
        _queries = new Matrix<float>(queries.Rows, queries.Columns);
        Take(queries.Data, _queries);
        _frame = metric == Metric.Dot || queries.Rows == 0
            ? Samples.AsGiven(_queries)
            : Samples.Center(_queries.Data, queries.Columns, rmsNorm: 1, workspace.Workers);
        _framedQueries = _frame.Gather([.. Enumerable.Range(0, queries.Rows)], workspace.Workers);
        _block = new Matrix<float>(BlockItems, queries.Columns);
        _framedBlock = new Matrix<float>(BlockItems, queries.Columns);
        _products = new Matrix<float>[workspace.Workers.Count];
        _kept = [.. Enumerable.Range(0, queries.Rows).Select(_ => new PriorityQueue<long, (double, long)>())];
    }

    /// <summary>The share of a framed vector's squared length that is sure to be in its keys, after rounding.</summary>
    private float SquareWeight => (_metric == Metric.Dot ? 0 : 1) - (1.2e-7f * (_queries.Columns + 8));

    public void Observe(ReadOnlySpan<float> vectors, ReadOnlySpan<long> ids)
    {
        for (int first = 0; first < ids.Length; first += BlockItems)
        {
            int count = Math.Min(BlockItems, ids.Length - first);
            ids.Slice(first, count).CopyTo(_ids);
            Take(vectors.Slice(first * _block.Columns, count * _block.Columns), _block);
            for (int item = 0; item < count; item++)
            {
                Span<float> framed = _framedBlock.Row(item);
                TensorPrimitives.Subtract(_block.Row(item), _frame.Mean, framed);
                TensorPrimitives.Multiply(framed, _frame.Scale, framed);
                _itemTerms[item] = SquareWeight * Lengths.Dot(framed, framed);
            }

            _workspace.Workers.For(Shapes.DivideUp(_queries.Rows, _groupQueries), (group, worker) => Scan(group, count, worker));
        }
    }

    /// <summary>The nearest items so far, nearest first, with their distances in the metric.</summary>
    public ReadOnlySpan<(long Id, float Distance)> Of(int query)
    {
        (double Key, long Id)[] nearest = [.. _kept[query].UnorderedItems.Select(item => (-item.Priority.Key, item.Element))];
        Array.Sort(nearest);
        return Array.ConvertAll(nearest, item => (item.Id, (float)(_metric == Metric.Euclidean ? Math.Sqrt(item.Key) : item.Key / 2)));
    }

    private void Take(ReadOnlySpan<float> vectors, Matrix<float> rows)
    {
        vectors.CopyTo(rows.Data);
        for (int row = 0; _metric == Metric.Cosine && row < vectors.Length / rows.Columns; row++)
        {
            Lengths.Normalize(rows.Row(row), rows.Row(row));
        }
    }

    private void Scan(int group, int count, int worker)
    {
        int first = group * _groupQueries;
        int queries = Math.Min(_groupQueries, _queries.Rows - first);
        Span2D<float> products = (_products[worker] ??= new Matrix<float>(_groupQueries, BlockItems)).Span.Slice(0, 0, queries, count);
        Gemm.Multiply<float>(
            -2, _framedQueries.RowRange(first, queries), Op.None, _framedBlock.RowRange(0, count), Op.Transpose, 0, products,
            _workspace.ForWorker(worker));
        for (int row = 0; row < queries; row++)
        {
            Offer(first + row, products.GetRowSpan(row));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Offer(int query, ReadOnlySpan<float> products)
    {
        int lanes = Vector<float>.Count;
        float queryTerm = SquareWeight * Lengths.Dot(_framedQueries.Row(query), _framedQueries.Row(query));
        float bound = Bound(query) - queryTerm;
        for (int start = 0; start < products.Length; start += lanes)
        {
            if (start + lanes <= products.Length
                && Vector.GreaterThanAll(Vector.Create(products[start..]) + new Vector<float>(_itemTerms, start), Vector.Create(bound)))
            {
                continue;
            }

            for (int item = start; item < Math.Min(products.Length, start + lanes); item++)
            {
                // An overflow gives NaN, which rules nothing out.
                if (!(products[item] + _itemTerms[item] > bound))
                {
                    Keep(query, item);
                    bound = Bound(query) - queryTerm;
                }
            }
        }
    }

    private float Bound(int query) => _kept[query].Count == _k && _kept[query].TryPeek(out _, out (double Key, long) farthest)
        ? (float)(-farthest.Key * _frame.Scale * _frame.Scale)
        : float.PositiveInfinity;

    private void Keep(int query, int item)
    {
        (double, long) priority = (-Key(_queries.Row(query), _block.Row(item)), -_ids[item]);
        if (_kept[query].Count < _k)
        {
            _kept[query].Enqueue(_ids[item], priority);
        }
        else
        {
            _kept[query].EnqueueDequeue(_ids[item], priority);
        }
    }

    [MethodImpl(Simd.Hot)]
    private double Key(ReadOnlySpan<float> query, ReadOnlySpan<float> item)
    {
        bool dot = _metric == Metric.Dot;
        Vector<double> sums = default;
        int at = 0;
        for (; at < Simd.VectorPart<float>(query.Length); at += Vector<float>.Count)
        {
            Vector.Widen(Vector.Create(query[at..]), out Vector<double> q0, out Vector<double> q1);
            Vector.Widen(Vector.Create(item[at..]), out Vector<double> x0, out Vector<double> x1);
            sums += dot ? (q0 * x0) + (q1 * x1) : ((q0 - x0) * (q0 - x0)) + ((q1 - x1) * (q1 - x1));
        }

        double sum = Vector.Sum(sums);
        for (; at < query.Length; at++)
        {
            double difference = (double)query[at] - item[at];
            sum += dot ? (double)query[at] * item[at] : difference * difference;
        }

        return dot ? -2 * sum : sum;
    }
}
