using System.Numerics;
using System.Runtime.Intrinsics;
using SahFast.LinearAlgebra;
using SahFast.LinearAlgebra.Products;
using SahFast.Reference;
using static SahFast.Tests.LinearAlgebra.MatrixCases;

namespace SahFast.Tests.LinearAlgebra;

[Trait(Category.Name, Category.Kernel)]
public sealed class SingleProductTests : ProductTests<float>;

[Trait(Category.Name, Category.Kernel)]
public sealed class DoubleProductTests : ProductTests<double>;

public abstract class ProductTests<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [Property]
    public void Gemm_MatchesTheReference(int seed, bool transposeA, bool transposeB)
    {
        var cases = new MatrixCases(seed);
        CheckGemm(cases, cases.Size(), cases.Size(), cases.Size(257), transposeA, transposeB);
    }

    [Theory]
    [InlineData(1000, 64, 70, false, false)]
    [InlineData(64, 64, 1500, true, false)]
    [InlineData(20, 1100, 130, false, true)]
    [InlineData(1, 203, 600, false, false)]
    [InlineData(8, 64, 600, false, false)]
    [InlineData(12, 96, 2000, true, false)]
    [InlineData(50, 48, 300, false, false)]
    [InlineData(50, 24, 300, false, false)]
    [InlineData(5, 7, 0, false, false)]
    [InlineData(0, 7, 5, false, false)]
    public void Gemm_HandlesSkinnyAndEmptyShapes(int rows, int columns, int depth, bool transposeA, bool transposeB) =>
        CheckGemm(new MatrixCases(1), rows, columns, depth, transposeA, transposeB);

    [Property]
    public unsafe void Microkernel_On512BitLanes_MatchesTheReferenceOnAnyProcessor(int seed)
    {
        var cases = new MatrixCases(seed);
        (int rows, int columns, int depth) = (cases.Size(Microkernel<T>.Rows), 2 * Vector512<T>.Count, cases.Size(49));
        double beta = cases.Pick(0, 1, 0.5);
        double[,] a = cases.Uniform(rows, depth), b = cases.Uniform(depth, columns), start = cases.Uniform(rows, columns);
        Framed<T> left = new(a), right = new(b), c = beta == 0 ? new(rows, columns) : new(start);
        fixed (T* aOrigin = left.Span, bOrigin = right.Span, cOrigin = c.Span)
        {
            Microkernel<T>.Multiply<Vector512<T>, Vector512Reals<T>>(
                -T.One, Block<T>.Of(left.Span, aOrigin), bOrigin, Block<T>.Of(right.Span, bOrigin).RowStride,
                T.CreateChecked(beta), cOrigin, Block<T>.Of(c.Span, cOrigin).RowStride);
        }

        double[,] product = NaiveAlgebra.Multiply(a, b);
        AssertClose(NaiveAlgebra.Build(rows, columns, (i, j) => (beta * start[i, j]) - product[i, j]), c.Read(), Tolerance(depth));
    }

    [Property]
    public void Gemm_GivesARowTheSameBitsAloneAsInABatch(int seed, bool transposeB)
    {
        var cases = new MatrixCases(seed);
        (int rows, int columns, int depth) = (cases.Size(33), cases.Size(129), cases.Size());
        Framed<T> a = new(cases.Uniform(rows, depth)), b = Operand(cases.Uniform(depth, columns), transposeB);
        Framed<T> batch = new(rows, columns), singly = new(rows, columns);
        var workspace = new Workspace(1);
        Gemm.Multiply(T.Pi, a.Span, Op.None, b.Span, OpFor(transposeB), T.Zero, batch.Span, workspace);
        for (int row = 0; row < rows; row++)
        {
            Gemm.Multiply(
                T.Pi, a.Span.Slice(row, 0, 1, depth), Op.None, b.Span, OpFor(transposeB), T.Zero, singly.Span.Slice(row, 0, 1, columns),
                workspace);
        }

        AssertClose(batch.Read(), singly.Read(), 0);
    }

    [Property(MaxTest = 40)]
    public void Syrk_MatchesTheReference_AndLeavesTheUpperTriangle(int seed, bool transpose)
    {
        var cases = new MatrixCases(seed);
        int order = cases.Size(), depth = cases.Size(order > 129 ? 64 : 530);
        double beta = cases.Pick(0, 1, -0.5);
        double[,] a = cases.Uniform(order, depth), start = cases.Uniform(order, order);
        double[,] product = NaiveAlgebra.Multiply(a, NaiveAlgebra.Transpose(a));
        double[,] actual = AtAnyThreadCount(workspace =>
        {
            var c = new Framed<T>(start);
            Syrk.Update(-T.One, Operand(a, transpose).Span, OpFor(transpose), T.CreateChecked(beta), c.Span, workspace);
            return c.Read();
        });
        double[,] expected = NaiveAlgebra.Build(order, order, (i, j) => j <= i ? (beta * start[i, j]) - product[i, j] : start[i, j]);
        AssertClose(expected, actual, Tolerance(depth));
    }

    [Property(MaxTest = 30)]
    public void MirrorLower_CopiesTheLowerTriangle(int seed)
    {
        var cases = new MatrixCases(seed);
        int order = cases.Size(129);
        double[,] values = cases.Uniform(order, order);
        var matrix = new Framed<T>(LowerOnly(values));
        Syrk.MirrorLower(matrix.Span);
        AssertClose(NaiveAlgebra.Build(order, order, (i, j) => values[Math.Max(i, j), Math.Min(i, j)]), matrix.Read(), 0);
    }

    [Property]
    public void Gemv_MatchesTheReference(int seed, bool transpose)
    {
        var cases = new MatrixCases(seed);
        (int outputs, int inputs) = (cases.Size(), cases.Size());
        double[,] a = cases.Uniform(outputs, inputs), x = cases.Uniform(1, inputs);
        var y = new Framed<T>(1, outputs);
        if (transpose)
        {
            Gemv.MultiplyTransposed<T>(Operand(a, true).Span, new Framed<T>(x).Span.GetRowSpan(0), y.Span.GetRowSpan(0));
        }
        else
        {
            Gemv.Multiply<T>(Operand(a, false).Span, new Framed<T>(x).Span.GetRowSpan(0), y.Span.GetRowSpan(0));
        }

        AssertClose(NaiveAlgebra.Multiply(x, NaiveAlgebra.Transpose(a)), y.Read(), Tolerance(inputs));
    }

    [Fact]
    public void Products_RefuseShapesThatDoNotFit()
    {
        Matrix<T> wide = new(2, 3), square = new(2, 2);
        var workspace = new Workspace(1);
        Assert.Throws<ArgumentException>(() => Gemm.Multiply<T>(T.One, wide, Op.None, wide, Op.None, T.Zero, square, workspace));
        Assert.Throws<ArgumentException>(() => Syrk.Update<T>(T.One, wide, Op.Transpose, T.Zero, square, workspace));
        Assert.Throws<ArgumentException>(() => Gemv.Multiply<T>(wide, new T[2], new T[2]));
        Assert.Throws<ArgumentException>(() => Gemv.MultiplyTransposed<T>(wide, new T[2], new T[2]));
    }

    [Fact]
    public void Gemm_AllocatesNothingOnceWarm()
    {
        Matrix<T> a = new(100, 100), c = new(100, 100);
        var workspace = new Workspace(1);
        Gemm.Multiply<T>(T.One, a, Op.Transpose, a, Op.None, T.Zero, c, workspace);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Gemm.Multiply<T>(T.One, a, Op.Transpose, a, Op.None, T.Zero, c, workspace);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static void CheckGemm(MatrixCases cases, int rows, int columns, int depth, bool transposeA, bool transposeB)
    {
        (double alpha, double beta) = (cases.Pick(1, -0.75), cases.Pick(0, 1, 0.5));
        double[,] a = cases.Uniform(rows, depth), b = cases.Uniform(depth, columns), start = cases.Uniform(rows, columns);
        Framed<T> left = Operand(a, transposeA), right = Operand(b, transposeB);
        double[,] actual = AtAnyThreadCount(workspace =>
        {
            Framed<T> c = beta == 0 ? new(rows, columns) : new(start);
            Gemm.Multiply(
                T.CreateChecked(alpha), left.Span, OpFor(transposeA), right.Span, OpFor(transposeB), T.CreateChecked(beta), c.Span,
                workspace);
            return c.Read();
        });
        double[,] product = NaiveAlgebra.Multiply(a, b);
        AssertClose(NaiveAlgebra.Build(rows, columns, (i, j) => (alpha * product[i, j]) + (beta * start[i, j])), actual, Tolerance(depth));
    }

    private static double Tolerance(int depth) => 4 * (depth + 1) * Epsilon<T>();

    private static Op OpFor(bool transpose) => transpose ? Op.Transpose : Op.None;

    private static Framed<T> Operand(double[,] values, bool transpose) => new(transpose ? NaiveAlgebra.Transpose(values) : values);
}
