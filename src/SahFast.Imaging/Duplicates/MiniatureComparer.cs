using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>How another photo lies on this one, as far as their miniatures tell.</summary>
/// <param name="Symmetry">How it is turned first.</param>
/// <param name="Place">Where its sides then lie, in shares of this one's.</param>
/// <param name="Shared">The box in which both show more than a border.</param>
/// <param name="Fit">The correlation of the miniatures there.</param>
internal readonly record struct RoughMatch(Symmetry Symmetry, RectangleF Place, RectangleF Shared, float Fit);

/// <summary>Looks for other photos within one: turned or mirrored, framed or not, and cropped by up to a quarter a side.</summary>
internal sealed class MiniatureComparer
{
    private const float LeastLayoutFit = 0.5f, LeastCoarseFit = 0.5f, GoodFit = 0.9f;
    private const int MostTries = 3;

    private static readonly float[] Insets = [0, 0.075f, 0.15f, 0.225f];
    private static readonly (float Start, float End)[] Bands = [.. Insets.SelectMany(start => Insets.Select(end => (start, 1 - end)))];

    private readonly Miniature[] _miniatures;
    private readonly Window[][] _windows;

    public MiniatureComparer(Miniature[] miniatures)
    {
        _miniatures = miniatures;
        _windows = Array.ConvertAll(miniatures, miniature => WindowsOf(miniature.ToImage()).ToArray());
    }

    /// <summary>The best way to lay the other photo on this one. Its fit is 0 if there is none worth the name.</summary>
    public RoughMatch Match(Miniature[] other)
    {
        RoughMatch best = default;
        foreach (Guess guess in Guesses(other).OrderByDescending(guess => guess.Fit).Take(MostTries))
        {
            var overlay = new Overlay(guess.Ours.ToImage(), guess.Symmetry.Apply(guess.Theirs.ToImage()), guess.Window);
            float fit = overlay.Align(GreyImage.Whole, new Size(18, 18)) < LeastCoarseFit ? 0 : overlay.Align(GreyImage.Whole, new(36, 36));
            if (fit > best.Fit)
            {
                RectangleF theirs = Overlay.Into(guess.Ours.Box, overlay.Place);
                RectangleF place = Overlay.Into(theirs, Overlay.Inverse(guess.Symmetry.Apply(guess.Theirs.Box)));
                best = new RoughMatch(guess.Symmetry, place, RectangleF.Intersect(guess.Ours.Box, theirs), fit);
            }

            if (best.Fit > GoodFit && guess.Symmetry == default)
            {
                break;
            }
        }

        return best;
    }

    private static IEnumerable<Window> WindowsOf(GreyImage picture)
    {
        foreach ((float top, float bottom) in Bands)
        {
            GreyImage columns = picture.Rows(top, bottom, Layout.Side).Transposed();
            foreach ((float left, float right) in Bands)
            {
                float[] layout = Layout.OfGrid(columns.Rows(left, right, Layout.Side).Transposed());
                yield return new Window(RectangleF.FromLTRB(left, top, right, bottom), layout);
            }
        }
    }

    private IEnumerable<Guess> Guesses(Miniature[] other)
    {
        foreach (Miniature theirs in other)
        {
            foreach ((Symmetry symmetry, float[] layout) in Symmetry.All.Zip(Layout.OfEachTurn(theirs.ToImage())))
            {
                Guess best = default;
                foreach ((Miniature ours, Window[] windows) in _miniatures.Zip(_windows))
                {
                    foreach (Window window in windows)
                    {
                        float fit = TensorPrimitives.Dot(window.Layout, layout);
                        best = fit > best.Fit ? new Guess(ours, window.Box, theirs, symmetry, fit) : best;
                    }
                }

                if (best.Fit >= LeastLayoutFit)
                {
                    yield return best;
                }
            }
        }
    }

    private readonly record struct Window(RectangleF Box, float[] Layout);

    private readonly record struct Guess(Miniature Ours, RectangleF Window, Miniature Theirs, Symmetry Symmetry, float Fit);
}
