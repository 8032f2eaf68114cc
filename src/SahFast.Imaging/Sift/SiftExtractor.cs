using System.Collections.Concurrent;
using System.Drawing;
using SahFast.Embedding;

namespace SahFast.Imaging.Sift;

/// <summary>
/// SIFT descriptors of Hessian-affine regions, as whole numbers from 0 to 255. Train on them with the triangulation embedding,
/// which applies RootSIFT itself.
/// </summary>
public sealed class SiftExtractor : FeatureExtractor
{
    internal const string Kind = "sift";

    // Small photos are doubled to reach their fine detail, but none is looked at in more pixels than this, which bounds time and memory.
    private const int WorkingPixels = 1 << 21;

    // Raise it with any change that moves the descriptors, so that older models refuse them.
    private const int Revision = 1;

    private readonly SiftOptions _options;
    private readonly ConcurrentStack<SiftPipeline> _idle = new();

    /// <summary>Makes an extractor, with the default options unless others are given.</summary>
    public SiftExtractor(SiftOptions? options = null)
    {
        _options = options ?? new SiftOptions();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_options.MaxFeatures);
    }

    /// <inheritdoc/>
    public override int Dimension => SiftDescriptor.Dimension;

    /// <inheritdoc/>
    public override FeatureEmbedding Embedding => FeatureEmbedding.Triangulation;

    /// <inheritdoc/>
    public override string Description =>
        FeatureDescription.Format(Kind, ("revision", Revision), ("upright", _options.Upright), ("max", _options.MaxFeatures));

    /// <summary>The extractor whose <see cref="Description"/> this is.</summary>
    internal static SiftExtractor From(FeatureDescription description)
    {
        var options = new SiftOptions { Upright = description.Get<bool>("upright"), MaxFeatures = description.Get<int>("max") };
        return description.Get<int>("revision") != Revision ? throw description.Unreadable("revision")
            : options.MaxFeatures <= 0 ? throw description.Unreadable("max")
            : new SiftExtractor(options);
    }

    internal override Size InputSize(Size photo)
    {
        double zoom = Math.Min(2, Math.Sqrt(WorkingPixels / ((double)photo.Width * photo.Height)));
        return new Size(Math.Max(1, (int)Math.Round(photo.Width * zoom)), Math.Max(1, (int)Math.Round(photo.Height * zoom)));
    }

    internal override ReadOnlySpan<float> Compute(RgbImage image, ref float[] buffer)
    {
        SiftPipeline pipeline = _idle.TryPop(out SiftPipeline? idle) ? idle : new SiftPipeline(_options);
        pipeline.Run(image);
        Span<float> descriptors = Buffers.Take(ref buffer, pipeline.Descriptors.Length);
        pipeline.Descriptors.CopyTo(descriptors);
        _idle.Push(pipeline);
        return descriptors;
    }

    private protected override void Release() => _idle.Clear();
}
