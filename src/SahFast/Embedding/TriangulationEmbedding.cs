using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Embedding;

/// <summary>
/// Jégou and Zisserman's embedding of a descriptor: RootSIFT, PCA, the unit directions from each centroid less their mean,
/// then a whitening. <see cref="Lift"/> stops before the whitening, which pooling applies to a few vectors an image instead.
/// </summary>
internal sealed class TriangulationEmbedding(RootProjection reduction, Matrix<float> centroids, float[] mean, Matrix<float> whitening)
{
    private const int ReducedDimension = 64;
    private const int Centroids = 17;
    private const int TrainingSets = 1000;
    private const int TrainingDescriptors = 40_000;
    private const int KMeansIterations = 25;

    public int InputDimension => reduction.Inputs;

    /// <summary>Embedded × lifted dimensions, scaled so that embedded descriptors have unit length on average.</summary>
    public Matrix<float> Whitening { get; } = whitening;

    /// <summary>
    /// 1024 for SIFT: the strongest components, one for each reduced dimension, only repeat the descriptor and are dropped.
    /// </summary>
    public static int DimensionFor(int inputDimension) => Math.Min(inputDimension, ReducedDimension) * (Centroids - 1);

    /// <summary>No seed changes the result, so that experiments can share it.</summary>
    public static TriangulationEmbedding Learn(IFeatureSets sets, Workspace workspace)
    {
        Matrix<float> descriptors = SampleDescriptors(sets, workspace.Workers);
        var reduction = RootProjection.Learn(descriptors, Math.Min(sets.Dimension, ReducedDimension), _ => 1, workspace);
        var reduced = new Matrix<float>(descriptors.Rows, reduction.Outputs);
        float[] scratch = [];
        reduction.Apply(descriptors.Data, reduced.Data, ref scratch);
        Matrix<float> centroids = KMeans.Centres(reduced, Centroids, KMeansIterations, new SeededRandom(0), workspace);

        var directions = new Matrix<float>(reduced.Rows, centroids.Data.Length);
        WriteDirections(reduced.Data, centroids, new float[directions.Columns], directions.Data);
        var samples = Samples.Center(directions.Data, directions.Columns, rmsNorm: null, workspace.Workers);
        return new TriangulationEmbedding(reduction, centroids, samples.Mean, LearnWhitening(samples, reduction.Outputs, workspace));
    }

    public static TriangulationEmbedding? Load(ModelParts parts, int dimension)
    {
        if (!parts.Arrays.ContainsKey("embedding_centroids"))
        {
            return null;
        }

        Matrix<float> centroids = parts.GetMatrix("embedding_centroids", rows: null, columns: null);
        return new TriangulationEmbedding(
            RootProjection.Load(parts, "descriptor", centroids.Columns, inputs: null),
            centroids,
            parts.GetVector("embedding_mean", centroids.Data.Length),
            parts.GetMatrix("embedding_whitening", dimension, centroids.Data.Length));
    }

    /// <summary>Each descriptor's centred directions, a row each, in <paramref name="buffer"/>.</summary>
    public ReadOnlySpan<float> Lift(ReadOnlySpan<float> descriptors, ref float[] buffer, ref float[] scratch)
    {
        int count = descriptors.Length / InputDimension;
        if ((long)count * mean.Length > Array.MaxLength)
        {
            throw new InvalidDataException($"the set has {count} descriptors, above the limit of {Array.MaxLength / mean.Length}");
        }

        Span<float> reduced = Buffers.Take(ref scratch, count * reduction.Outputs);
        reduction.Apply(descriptors, reduced, ref buffer);
        Span<float> lifted = Buffers.Take(ref buffer, count * mean.Length);
        WriteDirections(reduced, centroids, mean, lifted);
        return lifted;
    }

    public void Store(ModelParts parts)
    {
        reduction.Store(parts, "descriptor");
        parts.Arrays["embedding_centroids"] = centroids;
        parts.SetVector("embedding_mean", mean);
        parts.Arrays["embedding_whitening"] = Whitening;
    }

    private static Matrix<float> SampleDescriptors(IFeatureSets sets, Workers workers)
    {
        int[] chosen = sets.Spread(TrainingSets);
        var taken = new float[chosen.Length][];
        sets.ForEach(chosen, workers, (position, features, _) =>
        {
            Finite.Require(features, sets.Dimension);
            int[] rows = new SeededRandom(position).Sample(features.Length / sets.Dimension, TrainingDescriptors / chosen.Length);
            taken[position] = new float[rows.Length * sets.Dimension];
            for (int at = 0; at < rows.Length; at++)
            {
                features.Slice(rows[at] * sets.Dimension, sets.Dimension).CopyTo(taken[position].AsSpan(at * sets.Dimension));
            }
        });
        float[] all = [.. taken.SelectMany(values => values)];
        return all.Length > 0
            ? new Matrix<float>(all, all.Length / sets.Dimension, sets.Dimension)
            : throw new InvalidDataException("the sets have no descriptors");
    }

    private static Matrix<float> LearnWhitening(Samples directions, int dropped, Workspace workspace)
    {
        // The spectrum spans six decades, too many for a float eigensolver.
        int size = directions.Dimension;
        var axes = new Matrix<double>(size, size);
        var spreads = new double[size];
        SymmetricEigen.Decompose<double>(directions.Scatter(workspace), spreads, axes, workspace);

        // The weakest components are mostly noise, and with few descriptors they are nothing else.
        double floor = Math.Max(spreads[size - 1 - (size / 32)], Math.Max(3e-7 * spreads[0], 1e-12));
        double[] kept = spreads[dropped..];
        double squares = Math.Max(1, kept.Sum(spread => Math.Min(1, spread / floor))) / directions.Count;
        Matrix<float> whitening = new Matrix<double>(axes.Data[(dropped * size)..], kept.Length, size).ToSingle();
        whitening.ScaleRows(Array.ConvertAll(kept, spread => 1 / Math.Sqrt(Math.Max(spread, floor) * squares)));
        return whitening;
    }

    [MethodImpl(Simd.Hot)]
    private static void WriteDirections(
        ReadOnlySpan<float> points, Matrix<float> centroids, ReadOnlySpan<float> mean, Span<float> directions)
    {
        int length = centroids.Columns;
        for (; !points.IsEmpty; points = points[length..])
        {
            for (int centroid = 0; centroid < centroids.Rows; centroid++, directions = directions[length..])
            {
                ReadOnlySpan<float> centre = centroids.Row(centroid);
                ReadOnlySpan<float> offset = mean.Slice(centroid * length, length);
                float factor = TensorPrimitives.Distance(points[..length], centre) is > 1e-6f and float distance ? 1 / distance : 0;
                int at = 0;
                for (; at < Simd.VectorPart<float>(length); at += Vector<float>.Count)
                {
                    (((Vector.LoadUnsafe(in points[at]) - Vector.LoadUnsafe(in centre[at])) * factor) - Vector.LoadUnsafe(in offset[at]))
                        .StoreUnsafe(ref directions[at]);
                }

                for (; at < length; at++)
                {
                    directions[at] = ((points[at] - centre[at]) * factor) - offset[at];
                }
            }
        }
    }
}
