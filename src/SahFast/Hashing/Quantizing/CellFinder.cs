using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Finds each point's nearest centroid, as the largest ⟨x, m⟩ − ‖m‖²/2.</summary>
/// <param name="centroids">One a row.</param>
/// <param name="weighted">Mm for each, where the products are taken under a matrix M.</param>
internal sealed class CellFinder(Matrix<float> centroids, Matrix<float>? weighted = null)
{
    private const int BlockRows = 96;

    // So many centroids and their scores stay in the L2 cache while a block of points passes.
    private readonly AffineMap[] _groups =
    [
        .. Enumerable.Range(0, centroids.Rows).Chunk(Math.Clamp(65536 / centroids.Columns, 64, 512) & -64).Select(cells => new AffineMap(
            (weighted ?? centroids).Select(cells),
            Array.ConvertAll(cells, cell => -Lengths.Dot(centroids.Row(cell), (weighted ?? centroids).Row(cell)) / 2))),
    ];

    public void Find(ReadOnlySpan<float> points, Span<int> cells, ref float[] scratch)
    {
        int dimension = centroids.Columns;
        Span<float> best = stackalloc float[BlockRows];
        cells.Clear();
        for (int first = 0; first < cells.Length; first += BlockRows)
        {
            int count = Math.Min(BlockRows, cells.Length - first);
            int firstCell = 0;
            best.Fill(float.NegativeInfinity);
            foreach (AffineMap group in _groups)
            {
                Span<float> scores = Buffers.Take(ref scratch, count * group.Outputs);
                group.Apply(points.Slice(first * dimension, count * dimension), scores);
                for (int row = 0; row < count; row++)
                {
                    Span<float> own = scores.Slice(row * group.Outputs, group.Outputs);
                    float highest = Highest(own);
                    if (highest > best[row])
                    {
                        best[row] = highest;
                        cells[first + row] = firstCell + Math.Max(0, own.IndexOf(highest));
                    }
                }

                firstCell += group.Outputs;
            }
        }
    }

    public int[] Find(Matrix<float> points, int count, Workers workers)
    {
        var cells = new int[count];
        float[][] scratch = [.. Enumerable.Repeat<float[]>([], workers.Count)];
        workers.For(Shapes.DivideUp(count, BlockRows), (block, worker) =>
        {
            int first = block * BlockRows;
            Find(points.Data.AsSpan(first * points.Columns), cells.AsSpan(first, Math.Min(BlockRows, count - first)), ref scratch[worker]);
        });
        return cells;
    }

    [MethodImpl(Simd.Hot)]
    private static float Highest(ReadOnlySpan<float> scores)
    {
        var highest = new Vector<float>(float.NegativeInfinity);
        int at = 0;
        for (; at < Simd.VectorPart<float>(scores.Length); at += Vector<float>.Count)
        {
            highest = Vector.MaxNative(highest, Vector.LoadUnsafe(in scores[at]));
        }

        float result = float.NegativeInfinity;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            result = float.MaxNative(result, highest[lane]);
        }

        for (; at < scores.Length; at++)
        {
            result = float.MaxNative(result, scores[at]);
        }

        return result;
    }
}
