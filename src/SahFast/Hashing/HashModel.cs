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
    internal const string NoBareCodes =
        "an rbq model gives no bare codes, since its bits mean nothing without their cell: add the vectors to an index";

    private readonly ModelOrigin _origin;
    private readonly Hasher? _hasher;

    private HashModel(ModelOrigin origin, Hasher? hasher, Decoder decoder, PoolingRule? pooling)
    {
        _origin = origin;
        _hasher = hasher;
        Decoder = decoder;
        Pooling = pooling;
    }

    private HashModel(ModelOrigin origin, Quantizer quantizer, PoolingRule? pooling)
        : this(origin, null, quantizer.Decoder, pooling) => Quantizer = quantizer;

    /// <summary>How the codes were learned.</summary>
    public HashMethod Method => _origin.Method;

    /// <summary>The code length.</summary>
    public int Bits => Decoder.Weights.Columns;

    /// <summary>What makes vectors near.</summary>
    public Metric Metric => Quantizer?.Metric ?? Metric.Euclidean;

    /// <summary>The number of k-means cells, which is 0 unless the method is <see cref="HashMethod.Rbq"/>.</summary>
    public int Cells => Quantizer?.Cells ?? 0;

    /// <summary>The bytes of one code, ⌈<see cref="Bits"/>/8⌉.</summary>
    public int CodeBytes => (Bits + 7) / 8;

    /// <summary>The length of an input: a vector, or one local feature where the model <see cref="PoolsSets"/>.</summary>
    public int Dimension => Pooling?.FeatureDimension ?? PooledDimension;

    /// <summary>The length of the vectors that are hashed. It differs from <see cref="Dimension"/> only under an embedding.</summary>
    public int PooledDimension => Decoder.Weights.Rows;

    /// <summary>Whether the model was trained on sets of local features, and so can pool them.</summary>
    public bool PoolsSets => Pooling is not null;

    /// <summary>How many vectors or sets it was trained on.</summary>
    public long TrainingSamples => _origin.Samples;

    /// <summary>What made its features, as given in <see cref="TrainingOptions.FeatureSource"/>.</summary>
    public string? FeatureSource => _origin.FeatureSource;

    /// <summary>What training found amiss, such as rows that it left out. It is not stored, so a loaded model has none.</summary>
    public IReadOnlyList<string> TrainingWarnings => _origin.Warnings;

    internal Hasher Hasher => _hasher ?? throw new InvalidOperationException(NoBareCodes);

    internal Quantizer? Quantizer { get; }

    /// <summary>The bytes that an item is encoded to: its code and, under a quantizer, any finer code, its cell and terms.</summary>
    internal int RecordBytes => Quantizer?.RecordBytes ?? CodeBytes;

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

    internal static HashModel Trained(ModelOrigin origin, Hasher hasher, Decoder decoder, PoolingRule? pooling) =>
        new HashModel(origin, hasher, decoder, pooling).RequireFinite();

    internal static HashModel Trained(ModelOrigin origin, Quantizer quantizer, PoolingRule? pooling) =>
        new HashModel(origin, quantizer, pooling).RequireFinite();

    /// <summary>A quantizer that has learned nothing, for an index that is searched exactly.</summary>
    internal static HashModel Untrained(int dimension, Metric metric) =>
        new(new ModelOrigin(HashMethod.Rbq, 0, null), Quantizer.Untrained(dimension, metric), pooling: null);

    internal static HashModel FromBytes(ReadOnlySpan<byte> bytes)
    {
        ModelParts parts = ModelFile.Read(bytes);
        HashMethod method = parts.GetChoice<HashMethod>("method");
        long samples = (long)parts.GetNumber("samples", method == HashMethod.Rbq ? 0 : 1, long.MaxValue);
        var origin = new ModelOrigin(method, samples, parts.Texts.GetValueOrDefault("source"));
        var decoder = Decoder.Load(parts);
        (int dimension, int bits) = (decoder.Weights.Rows, decoder.Weights.Columns);
        if (bits > Limits.MaxBits)
        {
            throw ModelParts.Damaged($"it has {bits} bits");
        }

        PoolingRule? pooling = method == HashMethod.Sah || parts.Numbers.ContainsKey("mu") ? PoolingRule.Load(parts, dimension) : null;
        if (method == HashMethod.Rbq)
        {
            return new HashModel(origin, Quantizer.Load(parts, decoder), pooling);
        }

        Hasher hasher = origin.Method is HashMethod.Sah or HashMethod.Rba or HashMethod.Itq
            ? LinearHasher.Load(parts, bits, dimension)
            : BaselineHashers.Load(origin.Method, parts, bits, dimension);
        if (method == HashMethod.Sah)
        {
            pooling = pooling! with { Joint = Sah.ToJointTerm((LinearHasher)hasher, decoder, parts.GetPositive("gamma")) };
        }

        return new HashModel(origin, hasher, decoder, pooling);
    }

    /// <summary>With a quantizer that was made from this model's.</summary>
    internal HashModel With(Quantizer quantizer) => Trained(_origin, quantizer, Pooling);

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

    private HashModel RequireFinite() => ModelFile.IsFinite(ToParts())
        ? this
        : throw new InvalidDataException("training overflowed float32: rescale the data, or use the default constants");

    private ModelParts ToParts()
    {
        var parts = new ModelParts();
        parts.SetChoice("method", Method);
        parts.Numbers["samples"] = TrainingSamples;
        if (FeatureSource is not null)
        {
            parts.Texts["source"] = FeatureSource;
        }

        _hasher?.Store(parts);
        Quantizer?.Store(parts);
        Decoder.Store(parts);
        Pooling?.Store(parts);
        return parts;
    }
}

/// <summary>What a model records of its training.</summary>
internal sealed record ModelOrigin(HashMethod Method, long Samples, string? FeatureSource)
{
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
