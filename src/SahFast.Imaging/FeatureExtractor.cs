using System.Drawing;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging;

/// <summary>Turns a photo into a set of local features. One instance serves any number of threads.</summary>
public abstract class FeatureExtractor : IDisposable
{
    private protected FeatureExtractor()
    {
    }

    /// <summary>The length of one local feature.</summary>
    public abstract int Dimension { get; }

    /// <summary>Everything that shapes the features. A model records it, and refuses features that were made otherwise.</summary>
    public abstract string Description { get; }

    /// <summary>The local features of a JPEG, PNG, WebP, GIF or BMP file, one a row. A featureless photo may have none.</summary>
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

    /// <summary>The size at which a photo of this size is looked at.</summary>
    internal abstract Size InputSize(Size photo);

    /// <summary>The features of a picture that already has its <see cref="InputSize"/>. Called from several threads at once.</summary>
    internal abstract ReadOnlySpan<float> Compute(RgbImage image, ref float[] buffer);

    private protected virtual void Release()
    {
    }
}
