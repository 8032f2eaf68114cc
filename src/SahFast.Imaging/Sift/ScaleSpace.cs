namespace SahFast.Imaging.Sift;

/// <summary>A Gaussian pyramid. Level l of octave o has a blur of 1.6 × 2^(l/3) in its own pixels, which are 2^o of the image's.</summary>
internal sealed class ScaleSpace
{
    public const int Steps = 3;

    /// <summary>An extremum at each step needs a level below it and one above.</summary>
    public const int Levels = Steps + 2;

    /// <summary>No octave has a shorter side.</summary>
    public const int MinSide = 12;

    private const float BaseSigma = 1.6f;

    private readonly List<Plane> _planes = [];
    private readonly GaussianBlur _blur = new();

    public int Octaves { get; private set; }

    public Plane this[int octave, int level] => _planes[(octave * Levels) + level];

    public static float Sigma(float level) => BaseSigma * float.Exp2(level / Steps);

    /// <summary>Builds the pyramid of an image that is already blurred by <paramref name="sigma"/>.</summary>
    public void Build(Plane image, float sigma)
    {
        Octaves = 0;
        for (int side = Math.Min(image.Width, image.Height); side >= MinSide; side = (side + 1) / 2)
        {
            int octave = Octaves++;
            while (_planes.Count < Octaves * Levels)
            {
                _planes.Add(new Plane());
            }

            if (octave == 0)
            {
                Blur(image, sigma, octave, 0);
            }
            else
            {
                Halve(this[octave - 1, Steps], this[octave, 0]);
            }

            for (int level = 1; level < Levels; level++)
            {
                Blur(this[octave, level - 1], Sigma(level - 1), octave, level);
            }
        }
    }

    /// <summary>The level whose blur is nearest to <paramref name="sigma"/> image pixels, and its pixels per image pixel.</summary>
    public (Plane Level, float Zoom) Nearest(float sigma)
    {
        int step = Math.Max(0, (int)MathF.Round(Steps * MathF.Log2(sigma / BaseSigma)));
        int octave = Math.Min(step / Steps, Octaves - 1);
        return (this[octave, Math.Min(step - (octave * Steps), Levels - 1)], 1f / (1 << octave));
    }

    private static void Halve(Plane source, Plane destination)
    {
        destination.Resize((source.Width + 1) / 2, (source.Height + 1) / 2);
        for (int y = 0; y < destination.Height; y++)
        {
            ReadOnlySpan<float> from = source.Row(2 * y);
            Span<float> to = destination.Row(y)[..destination.Width];
            for (int x = 0; x < to.Length; x++)
            {
                to[x] = from[2 * x];
            }
        }
    }

    private void Blur(Plane source, float sourceSigma, int octave, int level) =>
        _blur.Apply(source, MathF.Sqrt((Sigma(level) * Sigma(level)) - (sourceSigma * sourceSigma)), this[octave, level]);
}
