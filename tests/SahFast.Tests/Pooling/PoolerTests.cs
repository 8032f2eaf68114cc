using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Pooling;
using SahFast.Reference;
using SahFast.Tests.Hashing;

namespace SahFast.Tests.Pooling;

[Trait(Category.Name, Category.Kernel)]
public class PoolerTests
{
    private static readonly PoolingRoute[] Routes = Enum.GetValues<PoolingRoute>();

    [Property]
    public void Gmp_MatchesTheClosedFormOnEveryRoute(int seed, byte rows, byte columns)
    {
        var random = new SeededRandom(seed);
        Matrix<float> features = Synthetic.Activations(1 + (rows % 70), 1 + (columns % 45), random);
        double mu = Trace(features) * Math.Pow(10, 0.5 - (2.5 * random.NextDouble()));
        double[,] expected = NaivePaper.GeneralizedMaxPool(features.Data.Columns(features.Columns), mu);
        var pooler = new Pooler(new PoolingRule(features.Columns, mu, UnitLength: false));
        foreach (PoolingRoute route in Routes)
        {
            Synthetic.AssertClose(expected, Pool(pooler, features, route), 1e-4);
            Assert.Equal(route == PoolingRoute.Cheapest ? PoolingRoute.ConjugateGradients : route, pooler.LastRoute);
        }
    }

    [Property]
    public void PhiStep_MatchesTheClosedFormOnEveryRoute(int seed, byte rows, byte columns, byte bits)
    {
        var random = new SeededRandom(seed);
        Matrix<float> features = Synthetic.Activations(1 + (rows % 70), 1 + (columns % 45), random, Math.Pow(10, random.Next(7) - 3));
        double mu = Trace(features) / 2;
        double gamma = Math.Pow(10, 3 * random.NextDouble()) / mu;
        (Pooler pooler, NaiveWeights weights) = Joint(features.Columns, 1 + (bits % features.Columns), gamma, mu, random);
        double[,] v = features.Data.Columns(features.Columns);
        double[,] expected = NaivePaper.PhiStep(v, weights, gamma, mu);
        foreach (PoolingRoute route in Routes)
        {
            Synthetic.AssertClose(expected, Pool(pooler, features, route), 1e-4);
            Assert.Equal(route == PoolingRoute.Cheapest ? PoolingRoute.ConjugateGradients : route, pooler.LastRoute);
        }

        Assert.Equal(1, pooler.LastLoss(features.Rows) / NaivePaper.PoolingLoss(v, expected, mu), tolerance: 1e-3);
    }

    [Property(MaxTest = 200)]
    public void PhiStep_MatchesTheClosedFormOnIllConditionedSets(int seed, byte rows, byte columns)
    {
        var random = new SeededRandom(seed);
        Matrix<float> features = Synthetic.Activations(
            1 + (rows % 90), 2 + (columns % 45), random, scale: 100, noise: Math.Pow(10, -random.Next(6)));
        double mu = Trace(features) * Math.Pow(10, -1.5 - (8 * random.NextDouble()));
        double gamma = Math.Pow(10, random.Next(6) - 2) / mu;
        (Pooler pooler, NaiveWeights weights) = Joint(features.Columns, 1 + random.Next(features.Columns), gamma, mu, random);
        double[,] expected = NaivePaper.PhiStep(features.Data.Columns(features.Columns), weights, gamma, mu);
        foreach (PoolingRoute route in Routes)
        {
            Synthetic.AssertClose(expected, Pool(pooler, features, route), 1e-4);
        }
    }

    [Property]
    public void PhiStep_FromGmp_AgreesWithAFreshOne(int seed, byte rows, byte columns, byte bits)
    {
        var random = new SeededRandom(seed);
        Matrix<float> features = Synthetic.Activations(1 + (rows % 70), 1 + (columns % 45), random, Math.Pow(10, random.Next(7) - 3));
        double mu = Trace(features) * Math.Pow(10, 0.5 - (4 * random.NextDouble())), gamma = Math.Pow(10, 2 * random.NextDouble()) / mu;
        PoolingRule rule = JointRule(features.Columns, 1 + (bits % features.Columns), gamma, mu, random).Rule with { UnitLength = true };
        (var plain, var joint) = (new Pooler(rule with { Joint = null }), new Pooler(rule));
        float[] gmp = new float[features.Columns], moved = new float[features.Columns];
        plain.Pool(features.Data, gmp);
        joint.PoolFrom(gmp, plain.LastScale, features.Data, moved);

        Assert.Equal(plain.LastRoute == PoolingRoute.ConjugateGradients, plain.LastScale.Length > 0);
        Synthetic.AssertClose(Pool(joint, features, PoolingRoute.Primal), moved.Column(), 2e-4);
    }

    [Fact]
    public void PhiStep_WithZeroWeights_IsARidge()
    {
        var joint = new JointTerm(new Matrix<float>(1, 2), [0], new Matrix<float>(2, 1), [0, 0], gamma: 1);
        var pooler = new Pooler(new PoolingRule(2, Mu: 1, UnitLength: false, Joint: joint));
        Assert.All(
            Routes, route => Synthetic.AssertClose(new double[,] { { 2.0 / 6 }, { 0 } }, Pool(pooler, new([2, 0], 1, 2), route), 1e-6));
    }

    [Fact]
    public void BlankFeatures_PoolToZero() =>
        Assert.Equal(
            new double[3, 1], Pool(new Pooler(new PoolingRule(3, 1, UnitLength: true)), new Matrix<float>(4, 3), PoolingRoute.Cheapest));

    private static double Trace(Matrix<float> features) => NaivePaper.Squares(features.Wide());

    private static (Pooler, NaiveWeights) Joint(int dimension, int bits, double gamma, double mu, SeededRandom random)
    {
        (PoolingRule rule, NaiveWeights weights) = JointRule(dimension, bits, gamma, mu, random);
        return (new Pooler(rule), weights);
    }

    private static (PoolingRule Rule, NaiveWeights Weights) JointRule(int dimension, int bits, double gamma, double mu, SeededRandom random)
    {
        double scale = 1 / Math.Sqrt(dimension);
        var encoder = new LinearHasher(Synthetic.Gaussian(bits, dimension, random, scale), Synthetic.Gaussian(1, bits, random, 0.1).Data);
        var decoder = new Decoder(
            random.Next(2) == 0 ? encoder.Weights.Transposed() : Synthetic.Gaussian(dimension, bits, random, scale),
            Synthetic.Gaussian(1, dimension, random, 0.1).Data);
        var rule = new PoolingRule(dimension, mu, UnitLength: false, Joint: Sah.ToJointTerm(encoder, decoder, gamma));
        return (rule, Synthetic.Weights(encoder, decoder));
    }

    private static double[,] Pool(Pooler pooler, Matrix<float> features, PoolingRoute route)
    {
        var phi = new float[features.Columns];
        pooler.Pool(features.Data, phi, route);
        return phi.Column();
    }
}
