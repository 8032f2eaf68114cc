using System.Numerics.Tensors;
using SahFast.Formats;
using SahFast.LinearAlgebra;

namespace SahFast.Workloads;

/// <summary>Sets that resemble a network's last convolutional map: non-negative, about half zero, and correlated within an image.</summary>
internal sealed class SyntheticMaps(int count, int features, int dimension) : IFeatureSets
{
    public const string Description =
        "The features are synthetic, non-negative and correlated: a rectified mix of 32 shared patterns, " +
        "weighted by image and by place, plus noise.";

    private const int Patterns = 32;

    private readonly Matrix<float> _patterns = Matrices.Uniform<float>(Patterns, dimension);
    private readonly float[] _noise = Matrices.Uniform<float>(2 * features, dimension).Data;

    public int Count => count;

    public int Dimension => dimension;

    public ReadOnlySpan<float> Read(int index, ref float[] buffer)
    {
        var random = new SeededRandom(index);
        var weights = new Matrix<float>(features, Patterns);
        for (int pattern = 0; pattern < Patterns; pattern++)
        {
            double ofImage = random.NextGaussian();
            for (int feature = 0; feature < features; feature++)
            {
                weights[feature, pattern] = (float)((ofImage + (4 * (random.NextDouble() - 0.5))) / Math.Sqrt(1 + pattern));
            }
        }

        Span<float> map = Buffers.Take(ref buffer, features * dimension);
        _noise.AsSpan(random.Next(map.Length), map.Length).CopyTo(map);
        Gemm.Multiply<float>(1, weights, Op.None, _patterns, Op.None, 1, map.AsMatrix(features, dimension), new Workspace(1));
        TensorPrimitives.Max(map, 0, map);
        return map;
    }

    public float[][] ToArrays() => [.. Enumerable.Range(0, count).Select(Generate)];

    public float[] Generate(int index)
    {
        float[] map = [];
        Read(index, ref map);
        return map;
    }

    public void Save(string path, IEnumerable<float[]> maps)
    {
        using FileStream stream = File.Create(path);
        NpyWriter.WriteHeader<float>(stream, count, features, dimension);
        foreach (float[] map in maps)
        {
            NpyWriter.WriteValues<float>(stream, map);
        }
    }
}
