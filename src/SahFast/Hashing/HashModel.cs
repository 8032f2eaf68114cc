using SahFast.Hashing.Baselines;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Models;
using SahFast.Pooling;
using SahFast.Storage;

namespace SahFast.Hashing;

/// <summary>A trained model. It is immutable and may be shared by any number of threads.</summary>
public sealed class HashModel
{
    private readonly ModelOrigin _origin;

    private HashModel(ModelOrigin origin, Hasher hasher, Decoder decoder, PoolingRule? pooling) =>
        (_origin, Hasher, Decoder, Pooling) = (origin, hasher, decoder, pooling);

    /// <summary>How the codes were learned.</summary>
    public HashMethod Method => _origin.Method;

    /// <summary>The code length.</summary>
    public int Bits => Hasher.Bits;

    /// <summary>The bytes of one code, ⌈<see cref="Bits"/>/8⌉.</summary>
    public int CodeBytes => (Bits + 7) / 8;

    /// <summary>The length of an input: a vector, or one local feature where the model <see cref="PoolsSets"/>.</summary>
    public int Dimension => Pooling?.FeatureDimension ?? PooledDimension;

    /// <summary>The length of the vectors that are hashed. It differs from <see cref="Dimension"/> only under an embedding.</summary>
    public int PooledDimension => Hasher.Dimension;

    /// <summary>Whether the model was trained on sets of local features, and so can pool them.</summary>
    public bool PoolsSets => Pooling is not null;

    /// <summary>How many vectors or sets it was trained on.</summary>
    public long TrainingSamples => _origin.Samples;

    /// <summary>What made its features, as given in <see cref="TrainingOptions.FeatureSource"/>.</summary>
    public string? FeatureSource => _origin.FeatureSource;

    internal Hasher Hasher { get; }

    internal Decoder Decoder { get; }

    internal PoolingRule? Pooling { get; }

    /// <summary>Reads a model that <see cref="Save"/> wrote, in this or any earlier release.</summary>
    /// <exception cref="InvalidDataException">The file is no model, or is truncated or damaged.</exception>
    public static HashModel Load(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        try
        {
            return FromBytes(ModelFile.ReadBytes(path));
        }
        catch (InvalidDataException exception)
        {
            throw new InvalidDataException($"{path}: {exception.Message}", exception);
        }
    }

    /// <summary>Writes the model. An existing file is replaced whole or not at all.</summary>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        AtomicFile.Write(path, stream => stream.Write(ToBytes()));
    }

    /// <summary>Makes an encoder, for one thread at a time.</summary>
    public HashEncoder CreateEncoder() => new(this);

    internal static HashModel Trained(ModelOrigin origin, Hasher hasher, Decoder decoder, PoolingRule? pooling)
    {
        var model = new HashModel(origin, hasher, decoder, pooling);
        return ModelFile.IsFinite(model.ToParts())
            ? model
            : throw new InvalidDataException("training overflowed float32: rescale the data, or use the default constants");
    }

    internal static HashModel FromBytes(ReadOnlySpan<byte> bytes)
    {
        ModelParts parts = ModelFile.Read(bytes);
        var origin = new ModelOrigin(
            parts.GetChoice<HashMethod>("method"), (long)parts.GetPositive("samples"), parts.Texts.GetValueOrDefault("source"));
        var decoder = Decoder.Load(parts);
        (int dimension, int bits) = (decoder.Weights.Rows, decoder.Weights.Columns);
        if (bits > Limits.MaxBits)
        {
            throw ModelParts.Damaged($"it has {bits} bits");
        }

        Hasher hasher = origin.Method is HashMethod.Sah or HashMethod.Rba or HashMethod.Itq
            ? LinearHasher.Load(parts, bits, dimension)
            : BaselineHashers.Load(origin.Method, parts, bits, dimension);
        PoolingRule? pooling = origin.Method == HashMethod.Sah
            ? PoolingRule.Load(parts, dimension) with { Joint = Sah.ToJointTerm((LinearHasher)hasher, decoder, parts.GetPositive("gamma")) }
            : parts.Numbers.ContainsKey("mu") ? PoolingRule.Load(parts, dimension) : null;
        return new HashModel(origin, hasher, decoder, pooling);
    }

    internal byte[] ToBytes() => ModelFile.Write(ToParts());

    /// <summary>The model's numbers and arrays under their stored names, shaped for NumPy.</summary>
    internal IEnumerable<(string Name, int[] Shape, float[] Values)> ExportArrays()
    {
        ModelParts parts = ToParts();
        foreach ((string name, Matrix<float> array) in parts.Arrays)
        {
            yield return (name, parts.IsVector(name) ? [array.Columns] : [array.Rows, array.Columns], array.Data);
        }

        foreach ((string name, double value) in parts.Numbers.Where(number => number.Key != "samples"))
        {
            yield return (name, [], [(float)value]);
        }
    }

    private ModelParts ToParts()
    {
        var parts = new ModelParts();
        parts.SetChoice("method", Method);
        parts.Numbers["samples"] = TrainingSamples;
        if (FeatureSource is not null)
        {
            parts.Texts["source"] = FeatureSource;
        }

        Hasher.Store(parts);
        Decoder.Store(parts);
        Pooling?.Store(parts);
        return parts;
    }
}

/// <summary>What a model records of its training.</summary>
internal sealed record ModelOrigin(HashMethod Method, long Samples, string? FeatureSource);
