using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Reference;

namespace SahFast.Tests.Hashing.Quantizing;

[Trait(Category.Name, Category.Kernel)]
public class AnnealerTests
{
    [Property(MaxTest = 20)]
    public void NoSingleFlip_ImprovesAFinishedCode(int seed)
    {
        var problem = new Problem(seed);
        Matrix<float> codes = problem.Solve(sweeps: Math.Abs(seed % 5));
        Assert.All(codes.Data, sign => Assert.Equal(1, Math.Abs(sign)));
        for (int item = 0; item < codes.Rows; item++)
        {
            double error = problem.Error(item, codes);
            for (int bit = 0; bit < codes.Columns; bit++)
            {
                codes[item, bit] *= -1;
                Assert.True(problem.Error(item, codes) > error - 1e-3);
                codes[item, bit] *= -1;
            }
        }
    }

    [Property(MaxTest = 20)]
    public void HardSweepsAndLeastSquares_NeverRaiseTheError(int seed)
    {
        var problem = new Problem(seed);
        double[] errors = [.. Enumerable.Range(1, 4).Select(hard => problem.Objective(problem.Solve(sweeps: 0, hard)))];
        Assert.All(errors.Zip(errors[1..]), pair => Assert.True(pair.Second <= pair.First + 1e-3));

        Matrix<float> codes = problem.Solve(sweeps: 0, hardSweeps: 4);
        problem.Weights = BitCoderTraining.LeastSquares(codes, problem.Targets, new Workspace(1));
        Assert.True(problem.Objective(codes) <= errors[^1] + 1e-3);
    }

    [Fact]
    public void Annealing_BeatsHardSweepsAlone()
    {
        Problem[] problems = [.. Enumerable.Range(0, 10).Select(seed => new Problem(seed))];
        double Total(int sweeps) => problems.Sum(problem => problem.Objective(problem.Solve(sweeps)));
        Assert.True(Total(24) < 0.95 * Total(0));
    }

    private sealed class Problem
    {
        public Problem(int seed)
        {
            var random = new SeededRandom(seed);
            Targets = Synthetic.Gaussian(1 + random.Next(40), 1 + random.Next(20), random);
            Weights = Synthetic.Gaussian(Targets.Columns, 1 + random.Next(30), random, scale: 0.3);
        }

        public Matrix<float> Targets { get; }

        public Matrix<float> Weights { get; set; }

        public Matrix<float> Solve(int sweeps, int hardSweeps = 64)
        {
            var workspace = new Workspace(1);
            Matrix<double> weights = Weights.ToDouble();
            Matrix<float> rows = Dense.Product(Targets.ToDouble(), Op.None, weights, Op.None, workspace).ToSingle();
            float[] scratch = [];
            new Annealer(Dense.Product(weights, Op.Transpose, weights, Op.None, workspace).ToSingle())
                .Solve(rows.Data, sweeps, ref scratch, hardSweeps);
            return rows;
        }

        public double Error(int item, Matrix<float> codes) =>
            NaiveQuantizer.Error(Targets.Row(item).ToArray(), codes.Row(item).ToArray().ToDouble(), Weights.Data);

        public double Objective(Matrix<float> codes) =>
            Enumerable.Range(0, codes.Rows).Sum(item => Error(item, codes)) + Weights.Data.Sum(weight => (double)weight * weight);
    }
}
