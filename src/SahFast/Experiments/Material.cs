using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;
using SahFast.Pooling;

namespace SahFast.Experiments;

/// <summary>Items as an experiment takes them: vectors, or sets of local features that each model pools by its own rule.</summary>
internal sealed class Material
{
    private readonly Matrix<float>? _vectors;
    private PooledSets? _pooled;

    public Material(Matrix<float> vectors) => _vectors = vectors;

    public Material(IFeatureSets sets) => Sets = sets;

    /// <summary>Null for vectors.</summary>
    public IFeatureSets? Sets { get; }

    public int Count => Sets?.Count ?? _vectors!.Rows;

    public int Dimension => Sets?.Dimension ?? _vectors!.Columns;

    /// <summary>The items of all the parts, which are of one kind and dimension, in order.</summary>
    public static Material Join(params Material[] parts) =>
        parts.Length == 1 ? parts[0]
        : parts[0].Sets is null
            ? new Material(
                new Matrix<float>([.. parts.SelectMany(part => part._vectors!.Data)], parts.Sum(part => part.Count), parts[0].Dimension))
        : new Material(new ChosenSets(
            [.. parts.SelectMany(part => Enumerable.Range(0, part.Count).Select(set => (part.Sets!, set)))], parts[0].Dimension));

    public Material Select(int[] rows) => Sets is null
        ? new Material(_vectors!.Select(rows))
        : new Material(new ChosenSets(Array.ConvertAll(rows, set => (Sets, set)), Dimension));

    /// <summary>The vectors that a model with this pooling rule hashes. Plain GMP's are kept, since all methods start from them.</summary>
    public Matrix<float> Vectors(PoolingRule? rule, Workers workers, IProgress<ProgressReport>? progress = null)
    {
        if (Sets is null)
        {
            return _vectors!;
        }

        PoolingRule plain = rule! with { Joint = null };
        _pooled = _pooled?.Rule == plain ? _pooled : PooledSets.Of(Sets, plain, workers, progress);
        return (rule.Joint is null ? _pooled : _pooled.Under(rule, workers, progress)).Vectors;
    }

    /// <summary>Takes the vectors that training has already pooled from these sets.</summary>
    public void Keep(PooledSets pooled) => _pooled = pooled;

    /// <summary>Each set's mean or, by channel, maximum, at unit length: what a network's global pooling makes of its last map.</summary>
    public Material PoolGlobally(bool maximum, Workers workers)
    {
        var vectors = new Matrix<float>(Count, Dimension);
        Sets!.ForEach([.. Enumerable.Range(0, Count)], workers, (set, features, _) =>
        {
            Span<float> vector = vectors.Row(set);
            features[..Dimension].CopyTo(vector);
            for (int start = Dimension; start < features.Length; start += Dimension)
            {
                if (maximum)
                {
                    TensorPrimitives.Max(vector, features.Slice(start, Dimension), vector);
                }
                else
                {
                    TensorPrimitives.Add(vector, features.Slice(start, Dimension), vector);
                }
            }

            TensorPrimitives.Divide(vector, Math.Max(TensorPrimitives.Norm(vector), float.Epsilon), vector);
        });
        return new Material(vectors);
    }

    private sealed class ChosenSets((IFeatureSets Source, int Set)[] chosen, int dimension) : IFeatureSets
    {
        public int Count => chosen.Length;

        public int Dimension => dimension;

        public ReadOnlySpan<float> Read(int index, ref float[] buffer) => chosen[index].Source.Read(chosen[index].Set, ref buffer);
    }
}
