namespace SahFast.LinearAlgebra;

/// <summary>XᵀX of centred samples: float products over stripes of rows, summed in double and in order.</summary>
internal static class ScatterSum
{
    private const int StripeRows = 2048;
    private const int BlockRows = 96;

    /// <summary>Up to here a stripe's product is too small to share, and small enough for each thread to hold a few.</summary>
    private const int NarrowDimension = 256;

    /// <summary>Of all the rows, or of the chosen ones.</summary>
    public static Matrix<double> Scatter(this Samples samples, Workspace workspace, int[]? chosen = null)
    {
        (int count, int dimension) = (chosen?.Length ?? samples.Count, samples.Dimension);
        int stripes = Shapes.DivideUp(count, StripeRows), height = Math.Min(StripeRows, count);
        bool threadAStripe = dimension <= NarrowDimension && stripes >= 2 * workspace.Workers.Count;
        Workers outer = threadAStripe ? workspace.Workers : new Workers(1, workspace.Workers.Cancellation);
        var scatter = new Matrix<double>(dimension, dimension);
        using NativeMatrix<float> rows = new(outer.Count * height, dimension), products = new(outer.Slots() * dimension, dimension);
        outer.Reduce(
            stripes,
            (stripe, worker, slot) =>
            {
                int first = stripe * StripeRows;
                Block<float> own = rows.Block.RowRange(worker * height, Math.Min(height, count - first));
                Workspace inner = threadAStripe ? workspace.ForWorker(worker) : workspace;
                ForEachRow(own.Rows, inner.Workers, row => samples.CopyCentered(chosen?[first + row] ?? (first + row), own.Row(row)));
                Gemm.MultiplyLower(1, own.Transposed, own, 0, products.Block.RowRange(slot * dimension, dimension), inner);
            },
            slot => ForEachRow(dimension, threadAStripe ? new Workers(1) : workspace.Workers, row =>
                RowKernels.AddWidened(1, products.Block.Row((slot * dimension) + row)[..(row + 1)], scatter.Row(row))));

        Syrk.MirrorLower<double>(scatter);
        return double.IsFinite(scatter.Trace())
            ? scatter
            : throw new InvalidDataException("the values are too large: their squares overflow float32");
    }

    private static void ForEachRow(int rows, Workers workers, Action<int> visit) =>
        workers.For(Shapes.DivideUp(rows, BlockRows), (block, _) =>
        {
            for (int row = block * BlockRows; row < Math.Min(rows, (block + 1) * BlockRows); row++)
            {
                visit(row);
            }
        });
}
