using System.Drawing;
using SahFast.Embedding;

namespace SahFast.Imaging.Tests;

internal sealed class CountingExtractor(FeatureExtractor inner) : FeatureExtractor
{
    private int _calls;

    public override int Dimension => inner.Dimension;

    public override string Description => inner.Description;

    public override FeatureEmbedding Embedding => inner.Embedding;

    public int TakeCalls() => Interlocked.Exchange(ref _calls, 0);

    internal override Size InputSize(Size photo) => inner.InputSize(photo);

    internal override ReadOnlySpan<float> Compute(RgbImage image, ref float[] buffer)
    {
        Interlocked.Increment(ref _calls);
        return inner.Compute(image, ref buffer);
    }

    private protected override void Release() => inner.Dispose();
}
