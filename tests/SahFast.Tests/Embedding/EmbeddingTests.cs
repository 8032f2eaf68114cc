using SahFast.Embedding;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Models;
using SahFast.Pooling;
using SahFast.Reference;
using SahFast.Tests.Hashing;
using static SahFast.Reference.NaiveAlgebra;

namespace SahFast.Tests.Embedding;

[Trait(Category.Name, Category.Kernel)]
public class EmbeddingTests
{
    private const int Dimension = 9;
    private static readonly float[][] Sets = Synthetic.Sets(150, Dimension, new SeededRandom(1), scale: 50);
    private static readonly TrainingOptions Options = new() { Bits = 8, Embedding = FeatureEmbedding.Triangulation };
    private static readonly HashModel Model = Trainer.Train(new FeatureSets(Sets, Dimension), Options);
    private static readonly ModelParts Parts = ModelFile.Read(Model.ToBytes());

    [Fact]
    public void Triangulation_WhitensItsTrainingDescriptorsToUnitLength()
    {
        double[,] embedded = Embed([.. Sets.SelectMany(set => set)]);
        (int size, int count) = (embedded.GetLength(0), embedded.GetLength(1));
        Assert.Equal((Dimension * 16, Dimension * 16, 1024), (size, Model.PooledDimension, TriangulationEmbedding.DimensionFor(128)));
        Assert.Equal(1, NaivePaper.Squares(embedded) / count, tolerance: 0.01);

        double[,] strongest = Build(40, count, (i, j) => embedded[i, j]);
        double[,] scatter = NaivePaper.Outer(strongest, strongest);
        Synthetic.AssertClose(Diagonal([.. Enumerable.Repeat(scatter[0, 0], 40)]), scatter, 0.01);
    }

    [Property(MaxTest = 10)]
    public void Pooling_NeedNotWhitenEachDescriptor(int seed, byte rows)
    {
        float[] descriptors = Synthetic.Activations(1 + rows, Dimension, new SeededRandom(seed), scale: 50).Data;
        double[,] expected = NaivePaper.GeneralizedMaxPool(Embed(descriptors), Model.Pooling!.Mu);
        var pooler = new Pooler(Model.Pooling with { UnitLength = false, Finish = null, Joint = null });
        foreach (PoolingRoute route in Enum.GetValues<PoolingRoute>())
        {
            var phi = new float[Model.PooledDimension];
            pooler.Pool(descriptors, phi, route);
            Synthetic.AssertClose(expected, phi.Column(), 1e-4);
        }
    }

    [Fact]
    public void Sah_DrawsTheFinishedVectorToItsCodes()
    {
        (double mu, int size) = (Model.Pooling!.Mu, Model.PooledDimension);
        double[,] g = NaiveEmbedding.RootProject(
            NaivePaper.GeneralizedMaxPool(Embed(Sets[3]), mu), Array("finish_weights"), Column("finish_bias"));
        NaiveWeights weights = Synthetic.Weights((LinearHasher)Model.Hasher, Model.Decoder);
        double[,] phi = Model.Pooled(Sets[3]).Column();

        // Up to its length, φ is where ½‖Eφ − b‖² + ½γμ‖φ − g‖² has no slope.
        double gammaMu = Model.Pooling.Joint!.Gamma * mu;
        double[,] error = NaivePaper.Add(Identity(size), -1, Multiply(weights.W2, weights.W1));
        double[,] left = NaivePaper.Add(Multiply(Transpose(error), Multiply(error, phi)), gammaMu, phi);
        double[,] right = NaivePaper.Add(Multiply(Transpose(error), NaivePaper.Affine(weights.W2, weights.C1, weights.C2)), gammaMu, g);
        Synthetic.AssertClose(NaiveEmbedding.Unit(right), NaiveEmbedding.Unit(left), 2e-3);
        Assert.Equal(1, NaivePaper.Squares(phi), tolerance: 1e-5);

        var gmp = PooledSets.Of(new FeatureSets(Sets[..5], Dimension), Model.Pooling with { Joint = null }, new Workers(1));
        Assert.Equal(Model.Pooled(Sets[..5]), gmp.Under(Model.Pooling, new Workers(2)).Vectors.Data);
    }

    [Fact]
    public void OneSeed_GivesOneModelAtAnyThreadCount() =>
        Assert.Equal(Model.ToBytes(), Trainer.Train(new FeatureSets(Sets, Dimension), Options with { Threads = 2 }).ToBytes());

    [Theory]
    [InlineData(FeatureEmbedding.Triangulation)]
    [InlineData(FeatureEmbedding.Whitened)]
    public void AFewRepeatedDescriptors_TrainNormally(FeatureEmbedding embedding)
    {
        float[][] sets = [.. Enumerable.Range(0, 12).Select(at => Sets[at % 3][..Dimension])];
        HashModel model = Trainer.Train(new FeatureSets(sets, Dimension), Options with { Embedding = embedding });
        Assert.Equal(3, model.Codes(model.Pooled(sets)).Distinct().Count());
    }

    [Fact]
    public void KMeans_FindsTheMeansOfSeparateGroups()
    {
        Matrix<float> centres = KMeans.Centres(
            new Matrix<float>([0, 1, 2, 100, 101, 105], 6, 1), 2, 5, new SeededRandom(0), new Workspace(1));
        Assert.Equal([1, 102], centres.Data.Order());
    }

    private static double[,] Array(string name) => Parts.Arrays[name].Wide();

    private static double[,] Column(string name) => Transpose(Array(name));

    private static double[,] Embed(float[] descriptors) => NaiveEmbedding.Triangulate(
        NaiveEmbedding.RootProject(descriptors.Columns(Dimension), Array("descriptor_weights"), Column("descriptor_bias")),
        Transpose(Array("embedding_centroids")),
        Column("embedding_mean"),
        Array("embedding_whitening"));
}
