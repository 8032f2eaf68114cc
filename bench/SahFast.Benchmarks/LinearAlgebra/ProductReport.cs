using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.LinearAlgebra;

internal sealed class ProductReport() : Report("products", "Matrix products beside OpenBLAS")
{
    private const int Rounds = 9;

    private static readonly Shape Square = new("SGEMM 1024³", 1024, 1024, 1024, Op.None, Op.None);
    private static readonly Shape Projection = new("SGEMM X·W, projecting", 60_000, 64, 784, Op.None, Op.None);
    private static readonly Shape Scatter = new("SYRK Xᵀ·X, a stripe of the scatter matrix", 784, 784, 2048, Op.Transpose, null);

    private static readonly Shape[] Shapes =
    [
        Square,
        Projection,
        new("SGEMM W·Xᵀ, a block of RBA's B-step", 64, 192, 784, Op.None, Op.Transpose),
        new("SGEMM V·R, ITQ's rotation", 60_000, 64, 64, Op.None, Op.None),
        new("SGEMM Bᵀ·V, ITQ's correlation", 64, 64, 60_000, Op.Transpose, Op.None),
        new("SGEMM Bᵀ·X, RBA's correlation", 64, 784, 60_000, Op.Transpose, Op.None),
        new("SGEMM X·W, a few rows", 8, 64, 784, Op.None, Op.None),
        Scatter,
        new("SYRK Vᵀ·V, one image", 512, 512, 1369, Op.Transpose, null),
        new("SYRK A·Aᵀ", 1024, 1024, 1024, Op.None, null),
    ];

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            $"Float32, row-major, one thread, beside {OpenBlas.Describe()}. The peak is a loop of independent fused multiply-adds " +
            "in registers, timed in the same rounds. A SYRK counts half the operations of the full product.");
        page.Table(
            ["Product", "m × n × k", "SahFast", "OpenBLAS", "Speed", "GFLOP/s", "Share of peak"],
            Shapes.Select(shape => CompareOnOneThread(shape, page)));
        page.Heading("Two threads")
            .Paragraph("The last column is the peak loop's own gain in the same rounds: the most that the machine's second core gave.")
            .Table(
                ["Product", "SahFast over one thread", "OpenBLAS over one thread", "Speed beside OpenBLAS", "Peak over one thread"],
                new[] { Square, Projection, Scatter }.Select(CompareOnTwoThreads));
    }

    private static string[] CompareOnOneThread(Shape shape, ReportPage page)
    {
        var product = new Product(shape);
        Timing[] timings = Timing.Alternate(Rounds, product.Ours(1), product.Theirs(1), () => FmaPeak.Run());
        product.RequireAgreement();
        (Timing ours, Timing theirs, Timing peak) = (timings[0], timings[1], timings[2]);
        if (shape == Square)
        {
            page.Headline(shape.Name, "OpenBLAS", ours.SpeedOver(theirs));
        }

        return
        [
            shape.Name, $"{shape.Rows} × {shape.Columns} × {shape.Depth}", Show.Time(ours.Seconds), Show.Time(theirs.Seconds),
            Show.Ratio(ours.SpeedOver(theirs)), Show.Number(shape.Flops / ours.Seconds / 1e9),
            Show.Percent(ours.SpeedOver(peak) * shape.Flops / FmaPeak.Flops),
        ];
    }

    private static string[] CompareOnTwoThreads(Shape shape)
    {
        var product = new Product(shape);
        Timing[] timings = Timing.AlternateSelfTimed(
            31,
            [.. new[] { Peak(1), Peak(2), product.Ours(1), product.Ours(2) }.Select(work => Timing.Turn(() => Timing.Time(work))),
                ThenRest(product.Theirs(2)), ThenRest(product.Theirs(1))]);
        product.RequireAgreement();
        string Gain(int faster, int slower) => Show.Ratio(timings[faster].SpeedOver(timings[slower]));
        return [shape.Name, Gain(3, 2), Gain(4, 5), Gain(3, 4), Gain(1, 0)];
    }

    private static Action Peak(int threads)
    {
        var workers = new Workers(threads);
        return () => workers.For(16, (_, _) => FmaPeak.Run());
    }

    // OpenBLAS's idle threads spin for about 0.1 s, and would take a core from the next turn.
    private static Func<double> ThenRest(Action work) => () =>
    {
        double seconds = Math.Min(Timing.Time(work), Timing.Time(work));
        Thread.Sleep(150);
        return seconds;
    };

    /// <summary>With no <paramref name="OpB"/>, it is the product of op(A) with its own transpose.</summary>
    private sealed record Shape(string Name, int Rows, int Columns, int Depth, Op OpA, Op? OpB)
    {
        public double Flops => (OpB is null ? 1.0 : 2.0) * Rows * Columns * Depth;
    }

    private sealed class Product(Shape shape)
    {
        private readonly Matrix<float> _a = Operand(shape.Rows, shape.Depth, shape.OpA);
        private readonly Matrix<float> _b = shape.OpB is { } op ? Operand(shape.Depth, shape.Columns, op) : new(0, 0);
        private readonly Matrix<float> _ours = new(shape.Rows, shape.Columns);
        private readonly Matrix<float> _theirs = new(shape.Rows, shape.Columns);

        public Action Ours(int threads)
        {
            var workspace = new Workspace(threads);
            return shape.OpB is { } opB
                ? () => Gemm.Multiply<float>(1, _a, shape.OpA, _b, opB, 0, _ours, workspace)
                : () => Syrk.Update<float>(1, _a, shape.OpA, 0, _ours, workspace);
        }

        public Action Theirs(int threads) => () =>
        {
            OpenBlas.UseThreads(threads);
            if (shape.OpB is { } opB)
            {
                OpenBlas.Gemm(_a, shape.OpA, _b, opB, _theirs);
            }
            else
            {
                OpenBlas.Syrk(_a, shape.OpA, _theirs);
            }
        };

        public void RequireAgreement() => Agreement.Require<float>(shape.Name, _ours.Data, _theirs.Data);

        private static Matrix<float> Operand(int rows, int columns, Op op) =>
            op == Op.None ? Matrices.Uniform<float>(rows, columns) : Matrices.Uniform<float>(columns, rows);
    }
}
