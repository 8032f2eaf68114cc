using SahFast.Hashing.Baselines.Kmh;
using SahFast.LinearAlgebra;
using SahFast.Models;
using SahFast.Reference;

namespace SahFast.Tests.Hashing.Baselines;

public class KMeansHashingTests
{
    [Fact]
    public void Allocate_BalancesTheProductsOfVariances() =>
        Assert.Equal([[0, 3, 5, 7], [1, 2, 4, 6]],
            Subspaces.Allocate([200, 64, 32, 16, 5, 4, 2, 1], bits: 8).Select(subspace => subspace.Components.Order().ToArray()).ToArray());

    [Property]
    public void Allocate_UsesEachComponentAndBitOnce(byte bitsLessOne, byte spare, byte rank)
    {
        int bits = bitsLessOne + 1, dimension = bits + spare;
        Subspace[] subspaces = Subspaces.Allocate([.. Enumerable.Range(0, dimension).Select(at => (double)Math.Max(0, rank - at))], bits);
        Assert.Equal(bits, subspaces.Sum(subspace => subspace.Bits));
        Assert.Equal(Enumerable.Range(0, dimension), subspaces.SelectMany(subspace => subspace.Components).Order());
        Assert.All(subspaces, subspace => Assert.InRange(subspace.Bits, 1, subspace.Components.Count));
    }

    [Fact]
    public void Iterate_EndsWhereNoSmallMoveOfACentreHelps()
    {
        Matrix<float> points = new SeededRandom(2).Gaussian(600, 3);
        Array.ForEach(
            [.. Enumerable.Range(0, points.Rows)], row => points[row, 0] = (3 * points[row, 0]) + (points[row, 2] * points[row, 1]));
        var means = new AffinityKMeans(points, bits: 2, new Workspace(1));
        double Objective() => NaiveBaselines.AffinityObjective(points.Jagged(), [.. means.Centres.Data.Chunk(3)], means.Side, lambda: 10);
        double first = Objective();
        for (int iteration = 0; iteration < 300; iteration++)
        {
            means.Iterate();
        }

        double last = Objective();
        Assert.InRange(last, 0, 0.97 * first);
        for (int move = 0; move < 2 * means.Centres.Data.Length; move++)
        {
            double step = move % 2 == 0 ? 0.02 : -0.02;
            means.Centres.Data[move / 2] += step;
            Assert.InRange(Objective(), last - 1e-3, first);
            means.Centres.Data[move / 2] -= step;
        }
    }

    [Fact]
    public void CellHasher_GivesEachBitsMargin()
    {
        var hasher = new CellHasher(new Matrix<float>([1, 5, 4, 2, 7, 3], 6, 1), new float[6], [2, 1]);
        float[] outputs = new float[3], scratch = [];
        hasher.Project([1], outputs, ref scratch);
        Assert.Equal([5 - 4, 4 - 5, 3 - 7], outputs);
    }

    [Theory]
    [InlineData(2.5f, 0.5f)]
    [InlineData(2, 2)]
    [InlineData(35, -32)]
    public void CellHasher_RefusesSubspacesThatDoNotFit(float first, float second)
    {
        var parts = new ModelParts();
        new CellHasher(new Matrix<float>(6, 1), new float[6], [2, 1]).Store(parts);
        parts.SetVector("subspace_bits", [first, second]);
        Assert.Throws<InvalidDataException>(() => CellHasher.Load(parts, bits: 3, dimension: 1));
    }
}
