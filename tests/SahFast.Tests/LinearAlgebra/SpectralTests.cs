using System.Numerics;
using SahFast.LinearAlgebra;
using static SahFast.Reference.NaiveAlgebra;
using static SahFast.Tests.LinearAlgebra.MatrixCases;

namespace SahFast.Tests.LinearAlgebra;

[Trait(Category.Name, Category.Kernel)]
public sealed class SingleSpectralTests : SpectralTests<float>;

[Trait(Category.Name, Category.Kernel)]
public sealed class DoubleSpectralTests : SpectralTests<double>;

public abstract class SpectralTests<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static readonly double Tolerance = 200 * Epsilon<T>();

    [Property]
    public void Eigen_RecoversAPlantedSpectrum(int seed, bool all)
    {
        var cases = new MatrixCases(seed);
        int order = cases.Size(129);
        double shift = cases.Pick(0, 0, 0.5), scale = cases.Pick(1, 1e-25, 1e25);
        double[] spectrum = [.. cases.Spectrum(order).Select(value => (value - shift) * scale)];
        double[,] basis = cases.Orthogonal(order);
        double[] values = CheckEigenpairs(
            Multiply(Transpose(basis), Multiply(Diagonal(spectrum), basis)), all ? order : cases.Size(order), scale);
        AssertClose(Diagonal(spectrum[..values.Length]), Diagonal(values), Tolerance * scale);
    }

    [Theory]
    [InlineData("zero", 0)]
    [InlineData("identity", 1)]
    [InlineData("ones", 105)]
    [InlineData("second difference", 4)]
    [InlineData("glued Wilkinson", 11)]
    [InlineData("graded", 2)]
    [InlineData("constant columns", 60)]
    public void Eigen_HandlesHardMatrices(string kind, double norm) => CheckEigenpairs(
        Build(105, 105, (i, j) => (kind, Math.Abs(i - j)) switch
        {
            ("identity", 0) or ("ones", _) => 1,
            ("second difference", < 2) => i == j ? 2 : -1,
            ("glued Wilkinson", 0) => Math.Abs((i % 21) - 10),
            ("glued Wilkinson", 1) => Math.Max(i, j) % 21 == 0 ? 1e-6 : 1,
            ("graded", _) => Math.Pow(0.3, i + j) / (1 + Math.Abs(i - j)),
            ("constant columns", _) => i % 3 == 0 || j % 3 == 0 ? 0 : Math.Cos(i - j),
            _ => 0,
        }),
        105,
        norm);

    [Fact]
    public void Eigen_SplitsALargeMatrixOverThreads()
    {
        double[,] noise = new MatrixCases(1).Uniform(530, 530);
        CheckEigenpairs(Build(530, 530, (i, j) => noise[i, j] + noise[j, i]), 9, 40);
    }

    [Fact]
    public void Eigen_RefusesNaN() => Assert.Throws<InvalidDataException>(
        () => SymmetricEigen.Decompose(new Framed<T>(3, 3).Span, new T[1], new Framed<T>(1, 3).Span, new Workspace(1)));

    [Property(MaxTest = 30)]
    public void NearestOrthogonal_IsOrthogonal_AndLeavesThePlantedSymmetricFactor(int seed, bool zero)
    {
        var cases = new MatrixCases(seed);
        int order = cases.Size(97);
        double[,] basis = cases.Orthogonal(order);
        double[,] stretch = Multiply(
            Transpose(basis), Multiply(Diagonal(zero && order < 9 ? new double[order] : cases.Spectrum(order)), basis));
        double[,] a = Multiply(cases.Orthogonal(order), stretch);
        double[,] q = AtAnyThreadCount(workspace =>
        {
            var nearest = new Framed<T>(order, order);
            Svd.NearestOrthogonal(new Framed<T>(a).Span, nearest.Span, workspace);
            return nearest.Read();
        });
        AssertOrthonormalRows(q, Tolerance);
        AssertClose(stretch, Multiply(Transpose(q), a), 1e-6);
    }

    private static double[] CheckEigenpairs(double[,] a, int count, double norm)
    {
        var found = new T[count];
        double[,] vectors = AtAnyThreadCount(workspace =>
        {
            var rows = new Framed<T>(count, a.GetLength(0));
            SymmetricEigen.Decompose(new Framed<T>(LowerOnly(a)).Span, found, rows.Span, workspace);
            return rows.Read();
        });
        double[] values = [.. found.Select(double.CreateTruncating)];
        Assert.Equal(values.OrderDescending(), values);
        AssertOrthonormalRows(vectors, Tolerance);
        AssertClose(Multiply(Diagonal(values), vectors), Multiply(vectors, a), Tolerance * norm);
        return values;
    }
}
