using System.Numerics.Tensors;
using CommunityToolkit.HighPerformance;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// Learns W₂ for residuals of unit length: stages of ITQ, then rounds of the B-step and least squares. It works on their leading
/// principal axes, stretched so that an error counts for more along an axis on which neighbours differ more; or as sample queries ask.
/// </summary>
internal static class BitCoderTraining
{
    private const int BlockRows = 96;
    private const int RowsForAxes = 16_384;
    private const int Stages = 4;

    // An error is weighed by this power of the variance along its axis.
    private const double WeightPower = 0.25;

    public static BitCoder Train(Matrix<float> directions, float unit, Matrix<float>? stretch, QuantizerPlan plan, TrainingRun run)
    {
        Matrix<float> axes = WeightedAxes(directions, stretch, run);
        Matrix<float> targets = Samples.AsGiven(directions).Project(axes, run.Workers);
        var signs = Matrix<float>.Uninitialized(targets.Rows, run.Options.Bits);
        Matrix<float> weights = Start(targets, plan, run);
        for (int round = 1, first = 0; round < plan.Rounds; round++)
        {
            // The B-step starts afresh each time, so each round may as well see other rows.
            first = first + (2 * plan.RoundRows) <= targets.Rows ? first + plan.RoundRows : 0;
            Encode(weights, targets, first, plan.RoundRows, plan.TrainingSweeps, signs, run);
            weights = LeastSquares(signs.RowRange(0, plan.RoundRows), targets.RowRange(first, plan.RoundRows), run.Workspace);
            run.Report("RBQ", round, plan.Rounds);
        }

        Encode(weights, targets, 0, targets.Rows, plan.TrainingSweeps, signs, run);
        Matrix<float> decoder = LeastSquares(signs, directions, run.Workspace);
        TensorPrimitives.Multiply(decoder.Data, unit, decoder.Data);
        Matrix<float> weighted = Product(Product(axes, Op.None, decoder, run), Op.Transpose, axes, run);
        run.Report("RBQ", plan.Rounds, plan.Rounds);
        return new BitCoder(weighted, decoder, unit, plan.Sweeps);
    }

    /// <summary>The W, a column a bit, with the least ‖targets − signs·Wᵀ‖² + ‖W‖². The ridge also covers repeated bits.</summary>
    public static Matrix<float> LeastSquares(ReadOnlySpan2D<float> signs, ReadOnlySpan2D<float> targets, Workspace workspace)
    {
        var gram = new Matrix<float>(signs.Width, signs.Width);
        var cross = new Matrix<float>(targets.Width, signs.Width);
        Syrk.Update<float>(1, signs, Op.Transpose, 0, gram, workspace);
        Gemm.Multiply<float>(1, targets, Op.Transpose, signs, Op.None, 0, cross, workspace);
        Matrix<double> weights = cross.ToDouble();
        Cholesky.Solve<double>(Dense.FactorWithRidge(gram.ToDouble(), ridge: 1, rounding: 1e-12, workspace), weights, workspace);
        return weights.ToSingle();
    }

    private static Matrix<float> WeightedAxes(Matrix<float> directions, Matrix<float>? stretch, TrainingRun run)
    {
        Matrix<double> scatter = Samples.AsGiven(directions)
            .Scatter(run.Workspace, [.. Enumerable.Range(0, Math.Min(directions.Rows, RowsForAxes))]);
        int count = Math.Min(directions.Columns, 64 + (2 * run.Options.Bits));
        if (stretch is not null)
        {
            Matrix<double> wide = stretch.ToDouble();
            scatter = Dense.Product(wide, Op.None, scatter, Op.None, run.Workspace);
            scatter = Dense.Product(scatter, Op.None, wide, Op.Transpose, run.Workspace);
            return Product(PrincipalAxes.Of(scatter, count, run.Workspace).Axes, Op.None, stretch, run);
        }

        (Matrix<float> axes, double[] spreads) = PrincipalAxes.Of(scatter, count, run.Workspace);
        double strongest = Math.Max(spreads[0], double.Epsilon);
        axes.ScaleRows(Array.ConvertAll(spreads, spread => Math.Pow(Math.Max(spread / strongest, 1e-6), WeightPower / 2)));
        return axes;
    }

    /// <summary>Each stage codes what the earlier ones leave, so a strong direction gets several bits.</summary>
    private static Matrix<float> Start(Matrix<float> targets, QuantizerPlan plan, TrainingRun run)
    {
        int bits = run.Options.Bits;
        int stageBits = Math.Min(targets.Columns, Shapes.DivideUp(bits, Stages));
        var left = new Matrix<float>(targets.Data[..(plan.RoundRows * targets.Columns)], plan.RoundRows, targets.Columns);
        var weights = new Matrix<float>(targets.Columns, bits);
        for (int first = 0; first < bits; first += stageBits)
        {
            int count = Math.Min(stageBits, bits - first);
            var options = new TrainingOptions { Bits = count, Seed = run.Options.Seed + first, Iterations = plan.StartIterations };
            Matrix<float> signs = Itq.Train(Samples.AsGiven(left), new TrainingRun(options, run.Workspace)).Signs(left.Data);
            Matrix<float> stage = LeastSquares(signs, left, run.Workspace);
            Gemm.Multiply<float>(-1, signs, Op.None, stage, Op.Transpose, 1, left, run.Workspace);
            stage.Span.CopyTo(weights.Span.Slice(0, first, weights.Rows, count));
        }

        return weights;
    }

    private static void Encode(
        Matrix<float> weights, Matrix<float> targets, int first, int count, int sweeps, Matrix<float> signs, TrainingRun run)
    {
        var annealer = new Annealer(Product(weights, Op.Transpose, weights, run));
        Gemm.Multiply<float>(1, targets.RowRange(first, count), Op.None, weights, Op.None, 0, signs.RowRange(0, count), run.Workspace);
        float[][] scratch = [.. Enumerable.Repeat<float[]>([], run.Workers.Count)];
        run.Workers.For(Shapes.DivideUp(count, BlockRows), (block, worker) =>
        {
            int rows = Math.Min(BlockRows, count - (block * BlockRows));
            annealer.Solve(signs.Data.AsSpan(block * BlockRows * signs.Columns, rows * signs.Columns), sweeps, ref scratch[worker]);
        });
    }

    private static Matrix<float> Product(Matrix<float> a, Op opA, Matrix<float> b, TrainingRun run)
    {
        var product = new Matrix<float>(opA == Op.None ? a.Rows : a.Columns, b.Columns);
        Gemm.Multiply<float>(1, a, opA, b, Op.None, 0, product, run.Workspace);
        return product;
    }
}
