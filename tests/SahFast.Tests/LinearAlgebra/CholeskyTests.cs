using System.Numerics;
using SahFast.LinearAlgebra;
using SahFast.Reference;
using static SahFast.Tests.LinearAlgebra.MatrixCases;

namespace SahFast.Tests.LinearAlgebra;

[Trait(Category.Name, Category.Kernel)]
public sealed class SingleCholeskyTests : CholeskyTests<float>;

[Trait(Category.Name, Category.Kernel)]
public sealed class DoubleCholeskyTests : CholeskyTests<double>;

public abstract class CholeskyTests<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [Property(MaxTest = 30)]
    public void FactorAndSolve_MatchTheReference(int seed)
    {
        var cases = new MatrixCases(seed);
        Check(cases, cases.Size(257), cases.Size(64));
    }

    [Theory]
    [InlineData(401, 1)]
    [InlineData(140, 131)]
    public void FactorAndSolve_MatchTheReference_AcrossBlocks(int order, int sides) => Check(new MatrixCases(1), order, sides);

    [Theory]
    [InlineData(0, -1)]
    [InlineData(149, 0)]
    [InlineData(70, double.NaN)]
    [InlineData(70, double.PositiveInfinity)]
    public void TryFactor_RefusesABadPivot(int place, double pivot)
    {
        double[,] a = NaiveAlgebra.Identity(150);
        a[place, place] = pivot;
        Assert.False(Cholesky.TryFactor(new Framed<T>(a).Span, new Workspace(1)));
    }

    private static void Check(MatrixCases cases, int order, int sides)
    {
        double[,] noise = cases.Uniform(order, order), solution = cases.Uniform(sides, order);
        double[,] a = NaiveAlgebra.Build(order, order, (i, j) => i == j ? 2 : (noise[i, j] + noise[j, i]) / (2 * Math.Sqrt(order)));
        double[,] factor = AtAnyThreadCount(workspace =>
        {
            var matrix = new Framed<T>(LowerOnly(a));
            Assert.True(Cholesky.TryFactor(matrix.Span, workspace));
            return matrix.Read();
        });
        AssertClose(LowerOnly(NaiveAlgebra.Cholesky(a)), factor, 20 * Epsilon<T>());

        double[,] images = NaiveAlgebra.Multiply(solution, a);
        double[,] solved = AtAnyThreadCount(workspace =>
        {
            var rows = new Framed<T>(images);
            Cholesky.Solve(new Framed<T>(factor).Span, rows.Span, workspace);
            return rows.Read();
        });
        AssertClose(solution, solved, 100 * Epsilon<T>());
    }
}
