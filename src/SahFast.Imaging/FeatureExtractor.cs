using System.Drawing;
using System.Numerics.Tensors;
using SahFast.Embedding;
using SahFast.Hashing;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging;

/// <summary>Turns a photo into a set of local features. One instance serves any number of threads.</summary>
public abstract class FeatureExtractor : IDisposable
{
    // Up to this many pixels, one colour is all that a picture can be expected to show.
    private const int SwatchPixels = 64;

    private protected FeatureExtractor()
    {
    }

    /// <summary>The length of one local feature.</summary>
    public abstract int Dimension { get; }

    /// <summary>Everything that shapes the features. A model records it, and refuses features that were made otherwise.</summary>
    public abstract string Description { get; }

    /// <summary>The embedding that suits these features.</summary>
    public abstract FeatureEmbedding Embedding { get; }

    /// <summary>The local features of a photo's file, one a row. A featureless photo may have none.</summary>
    /// <param name="path">The photo.</param>
    /// <param name="crop">The part to describe, in pixels of the upright photo.</param>
    /// <exception cref="InvalidDataException">The file is damaged, too large or of another format.</exception>
    public float[] Extract(string path, Rectangle? crop = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        float[] buffer = [];
        return Compute(PhotoDecoder.Decode(path, InputSize, crop), ref buffer).ToArray();
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    /// <summary>The features of a picture of any size, in <paramref name="buffer"/>, which is replaced when too short.</summary>
    internal ReadOnlySpan<float> Extract(RgbImage image, ref float[] buffer) => Compute(image.Resize(InputSize(image.Size)), ref buffer);

    /// <summary>The features of a photo that is worth indexing or searching for. A featureless one is refused like a damaged one.</summary>
    internal ReadOnlySpan<float> ExtractUsable(string path, Rectangle? crop, ref float[] buffer)
    {
        Size original = default;
        RgbImage image = PhotoDecoder.Decode(path, size => InputSize(original = size), crop);
        ReadOnlySpan<float> features = image.IsBlank && original.Width * original.Height > SwatchPixels ? [] : Compute(image, ref buffer);
        return features.IsEmpty ? throw new InvalidDataException($"{path}: is featureless")
            : TensorPrimitives.IsFiniteAll(features) ? features
            : throw new InvalidDataException($"{path}: the network gives NaN or infinity for it");
    }

    internal bool Suits(HashModel? model) =>
        model is { PoolsSets: true, FeatureSource: { } source }
            && new FeatureDescription(source).Matches(new FeatureDescription(Description));

    internal void RequireSuits(HashModel? model)
    {
        if (!Suits(model))
        {
            throw new InvalidDataException(FeatureDescription.Of(model).Mismatch(new FeatureDescription(Description)));
        }
    }

    /// <summary>The size at which a photo of this size is looked at.</summary>
    internal abstract Size InputSize(Size photo);

    /// <summary>The features of a picture that already has its <see cref="InputSize"/>. Called from several threads at once.</summary>
    internal abstract ReadOnlySpan<float> Compute(RgbImage image, ref float[] buffer);

    private protected virtual void Release()
    {
    }
}
