using System.Numerics;
using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.LinearAlgebra;

internal sealed class FactorizationReport() : Report("factorizations", "Cholesky and eigendecomposition beside LAPACK")
{
    private const int Rounds = 7;

    public override void Run(ReportPage page)
    {
        OpenBlas.UseThreads(1);
        page.Paragraph(
            $"One thread, in like precision, beside the LAPACK of {OpenBlas.Describe()}: `potrf`, and `syevd`, its divide-and-conquer " +
            "driver. LAPACK is timed on both triangles, and the faster counts. The input is a random scatter matrix of full rank.");
        page.Table(
            ["Work", "Precision", "SahFast", "LAPACK", "Speed"],
            [
                CompareCholesky<float>(512), CompareCholesky<double>(512), CompareCholesky<float>(1024), CompareCholesky<double>(1024),
                CompareEigen<float>(784, 784), CompareEigen<double>(784, 784), CompareEigen<double>(784, 64), CompareEigen<double>(64, 64),
            ]);
        page.Paragraph("Where SahFast finds the top 64 of 784, `syevd` still finds them all.");
    }

    private static string[] CompareCholesky<T>(int order)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Matrix<T> input = Matrices.PositiveDefinite<T>(order), ours = input.Clone(), upper = input.Clone(), lower = input.Clone();
        var workspace = new Workspace(1);
        string[] row = Compare<T>(
            $"Cholesky, {order}",
            OnCopy(input, ours, () => Cholesky.TryFactor(ours.Span, workspace)),
            OnCopy(input, upper, () => OpenBlas.Cholesky(upper, 'U')),
            OnCopy(input, lower, () => OpenBlas.Cholesky(lower, 'L')));
        Agreement.Require<T>(row[0], ours.Row(order - 1), upper.Row(order - 1));
        return row;
    }

    private static string[] CompareEigen<T>(int order, int count)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Matrix<T> input = Matrices.PositiveDefinite<T>(order), ours = input.Clone(), theirs = input.Clone(), vectors = new(count, order);
        T[] values = new T[count], theirValues = new T[order], work = new T[(3 * order * order) + (256 * order)];
        var workspace = new Workspace(1);
        string[] row = Compare<T>(
            count == order ? $"Eigen, {order}" : $"Eigen, top {count} of {order}",
            OnCopy(input, ours, () => SymmetricEigen.Decompose(ours.Span, values, vectors.Span, workspace)),
            OnCopy(input, theirs, () => OpenBlas.Eigen(theirs, 'U', theirValues, work)),
            OnCopy(input, theirs, () => OpenBlas.Eigen(theirs, 'L', theirValues, work)));
        Array.Reverse(theirValues);
        Agreement.Require<T>(row[0], values, theirValues.AsSpan(0, count));
        T[] cosines =
            [.. Enumerable.Range(0, count).Select(rank => T.Abs(TensorPrimitives.Dot<T>(vectors.Row(rank), theirs.Row(order - 1 - rank))))];
        Agreement.Require<T>(row[0], cosines, [.. Enumerable.Repeat(T.One, count)]);
        return row;
    }

    private static string[] Compare<T>(string work, params Func<double>[] oursThenLapack)
    {
        Array.ForEach(oursThenLapack, warmUp => warmUp());
        Timing[] timings = Timing.AlternateSelfTimed(Rounds, oursThenLapack);
        Timing ours = timings[0], lapack = timings.Skip(1).MinBy(timing => timing.Seconds)!;
        return [work, typeof(T) == typeof(float) ? "float" : "double", Show.Time(ours.Seconds), Show.Time(lapack.Seconds),
            Show.Ratio(ours.SpeedOver(lapack))];
    }

    private static Func<double> OnCopy<T>(Matrix<T> input, Matrix<T> copy, Action work)
        where T : unmanaged => Timing.Turn(() =>
    {
        input.Data.CopyTo(copy.Data, 0);
        return Timing.Time(work);
    });
}
