namespace SahFast.Imaging.Sift;

/// <summary>
/// A reusable grey image. Rows are padded so that kernels may run whole blocks past the width; what lies there means nothing.
/// </summary>
internal sealed class Plane
{
    public const int Block = 32;

    private float[] _pixels = [];

    public int Width { get; private set; }

    public int Height { get; private set; }

    public int Stride { get; private set; }

    public Span<float> Pixels => _pixels.AsSpan(0, Stride * Height);

    public Span<float> Row(int y) => _pixels.AsSpan(y * Stride, Stride);

    public void Resize(int width, int height)
    {
        (Width, Height, Stride) = (width, height, (width + Block - 1) / Block * Block);
        Buffers.Take(ref _pixels, Stride * height);
    }
}
