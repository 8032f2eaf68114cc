using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>What another copy, of as many pixels or more, has of fine detail, by the spectra of short lines through both.</summary>
/// <param name="Gain">Its amplitude over ours, at the finest detail that ours can hold. Enlarging lowers it.</param>
/// <param name="Beyond">Its power just past that, over its power just short of it. Enlarging leaves next to none.</param>
internal readonly record struct Sharpness(float Gain, float Beyond)
{
    private const int Length = 32, Lines = 400, LeastLines = 8;

    // In cycles a line, of which our pixels hold 16.
    private static readonly int[] Coarse = [2, 3, 4], Fine = [10, 12, 14], Past = [18, 20, 22];

    /// <summary>Null where there is too little to go by.</summary>
    public static Sharpness? Of(PixelPair pair)
    {
        List<(float Coarse, float Gain, float Beyond)> lines = [];
        var transpose = new Symmetry(MirrorX: false, MirrorY: false, Transpose: true);
        RectangleF place = pair.Place;
        Measure(pair, lines);
        Measure(new(pair.Ours.Turned(transpose), pair.Theirs.Turned(transpose), new(place.Y, place.X, place.Height, place.Width)), lines);
        lines = [.. lines.OrderByDescending(line => line.Coarse).Take(lines.Count / 2)];
        return lines.Count < LeastLines ? null : new Sharpness(
            MathF.Sqrt(Tones.Median([.. lines.Select(line => line.Gain)])), Tones.Median([.. lines.Select(line => line.Beyond)]));
    }

    private static void Measure(PixelPair pair, List<(float Coarse, float Gain, float Beyond)> lines)
    {
        const float Noise = 1e-3f;
        Spectrum ours = new(Length), theirs = new(Length * pair.Scale.Width);
        foreach (Rectangle square in pair.Squares(Length, Lines))
        {
            RectangleF there = pair.ToTheirs(square);
            ours.Read(pair.Ours, square.Location);
            theirs.Read(pair.Theirs, new Point((int)MathF.Round(there.X), (int)(there.Y + (pair.Scale.Height / 2))));
            float coarse = ours.Power(Coarse) + Noise, fine = theirs.Power(Fine) + Noise;
            float contrast = (theirs.Power(Coarse) + Noise) / coarse;
            lines.Add((coarse, fine / contrast / (ours.Power(Fine) + Noise), theirs.Power(Past) / fine));
        }
    }

    /// <summary>The power of a line of pixels under a Hann window, by cycles along its length.</summary>
    private sealed class Spectrum(float length)
    {
        private readonly float[] _line = new float[(int)MathF.Ceiling(length)];
        private readonly Dictionary<(int Cycles, float Phase), float[]> _waves = [];

        public void Read(Luma picture, Point start)
        {
            for (int at = 0; at < _line.Length; at++)
            {
                _line[at] = picture.Nearest(start.X + at, start.Y);
            }

            TensorPrimitives.Subtract(_line, _line.Average(), _line);
        }

        public float Power(int[] band) => band.Where(cycles => 2 * cycles <= length)
            .Sum(cycles => MathF.Pow(Amplitude(cycles, 0), 2) + MathF.Pow(Amplitude(cycles, 0.5f), 2));

        private float Amplitude(int cycles, float phase)
        {
            if (!_waves.TryGetValue((cycles, phase), out float[]? wave))
            {
                wave = _waves[(cycles, phase)] = [.. _line.Select((_, at) => (at + 0.5f) / length)
                    .Select(share => MathF.Pow(float.SinPi(share), 2) * float.CosPi((2 * cycles * share) + phase) / length)];
            }

            return TensorPrimitives.Dot<float>(_line, wave);
        }
    }
}
