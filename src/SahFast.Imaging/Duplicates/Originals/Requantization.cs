using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>
/// How another copy's cosine coefficients lie among the quantization steps of a JPEG. If the JPEG was saved from that copy, they are
/// spread evenly within half a step of its own. If that copy was made from the JPEG, at a finer quality or a larger size, it has
/// inherited the JPEG's rounding, and they crowd about its own.
/// </summary>
/// <param name="Near">The share within a quarter of a step. An even spread gives a half.</param>
/// <param name="Beyond">The share farther than half a step, and the rounding of pixels, can explain.</param>
/// <param name="Expected">What that share would be if the other copy were the JPEG's, rounded to its own steps.</param>
/// <param name="Dropped">Of the other's clear coefficients, the share that are zero here. It shows a coarse saving even in a PNG.</param>
internal readonly record struct Requantization(float Near, float Beyond, float Expected, float Dropped)
{
    private const int Side = Luma.BlockSide, Values = Side * Side, Blocks = 1000, LeastCoefficients = 60;
    private const float PixelRounding = 0.9f, Clear = 6;

    private static readonly float[] Cosines =
    [
        .. Enumerable.Range(0, Values)
            .Select(at => float.CosPi(at / Side * ((at % Side) + 0.5f) / Side) / (at < Side ? MathF.Sqrt(Side) : 2)),
    ];

    /// <summary>A share is NaN where there is too little to go by, as all but the last are unless ours is a JPEG.</summary>
    public static Requantization Of(PixelPair pair)
    {
        List<Block> blocks = Transformed(pair, out float gain);

        // Resampling blurs the finer frequencies, and spills from a strong block into its neighbours.
        int[] frequencies = [.. Enumerable.Range(1, Values - 1).Where(at => pair.IsSameScale || (at / Side) + (at % Side) <= 3)];
        Share near = default, beyond = default, expected = default, dropped = default;
        foreach (Block block in blocks.OrderBy(block => TensorPrimitives.SumOfSquares<float>(block.Ours.AsSpan(1)))
            .Take(pair.IsSameScale ? blocks.Count : blocks.Count * 2 / 3))
        {
            foreach (int at in frequencies)
            {
                float ours = Math.Abs(block.Ours[at]), theirs = Math.Abs(block.Theirs[at] / gain);
                float step = pair.Ours.Steps?[at] ?? float.NaN, miss = Math.Abs(block.Ours[at] - (block.Theirs[at] / gain));
                float explained = (step / 2) + PixelRounding;
                dropped.Add(theirs > Clear && !(theirs < explained), ours < 2 * PixelRounding ? 1 : 0);
                near.Add(step > 2 && ours > step / 2, miss < step / 4 ? 1 : 0);
                beyond.Add(Math.Max(ours, theirs) > explained, miss > explained ? 1 : 0);
                expected.Add(Math.Max(ours, theirs) > explained, Math.Max(0, 1 - (2 * explained * gain / (pair.Theirs.Steps?[at] ?? 1))));
            }
        }

        return new Requantization(near.Value, beyond.Value, expected.Value, dropped.Value);
    }

    // Without the blocks that are clipped, or that something covers in one of the two.
    private static List<Block> Transformed(PixelPair pair, out float gain)
    {
        List<Block> blocks = [];
        foreach (Rectangle square in pair.Squares(Side, Blocks))
        {
            float[] ours = new float[Values], theirs = new float[Values];
            pair.Ours.Sample(square, ours);
            pair.Theirs.Sample(pair.ToTheirs(square), theirs);
            if (IsUnclipped(ours) && IsUnclipped(theirs))
            {
                blocks.Add(new Block(Transform(Transform(ours)), Transform(Transform(theirs))));
            }
        }

        // From the blocks' means, since quantization biases the other coefficients.
        (float slope, float offset) = Tones.Fit([.. blocks.Select(block => block.OurMean)], [.. blocks.Select(block => block.TheirMean)]);
        float Miss(Block block) => Math.Abs((slope * block.OurMean) + offset - block.TheirMean);
        float most = 0.25f + (4 * Tones.Median([.. blocks.Select(Miss)]));
        blocks.RemoveAll(block => Miss(block) > most);
        gain = slope > 0 && Math.Abs(slope - 1) > 0.02f ? slope : 1;
        return blocks;
    }

    private static bool IsUnclipped(float[] block) => TensorPrimitives.Min<float>(block) > 2 && TensorPrimitives.Max<float>(block) < 253;

    // Along the rows, and transposed, so that twice is the whole transform.
    private static float[] Transform(float[] block)
    {
        var result = new float[Values];
        for (int at = 0; at < Values; at++)
        {
            result[at] = TensorPrimitives.Dot<float>(block.AsSpan(at % Side * Side, Side), Cosines.AsSpan(at / Side * Side, Side));
        }

        return result;
    }

    private readonly record struct Block(float[] Ours, float[] Theirs)
    {
        public float OurMean => Ours[0] / Side;

        public float TheirMean => Theirs[0] / Side;
    }

    private struct Share
    {
        private float _sum;
        private int _count;

        public readonly float Value => _count < LeastCoefficients ? float.NaN : _sum / _count;

        public void Add(bool counts, float value)
        {
            if (counts)
            {
                _sum += value;
                _count++;
            }
        }
    }
}
