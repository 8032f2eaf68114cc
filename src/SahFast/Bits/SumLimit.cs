namespace SahFast.Bits;

/// <summary>
/// A limit on distance, as masks for comparing sums with a threshold from the lowest bit up. "At least the threshold so far" is ANDed with
/// the sum's bit where the threshold has a one, and ORed with it where it has a zero; an OR is an AND between inversions.
/// </summary>
internal sealed class SumLimit(PlaneLayout layout)
{
    private readonly Step[] _steps = new Step[SumProgram.MaxLevels(layout)];
    private int _levels;

    /// <summary>The least sum on the limit's upper side.</summary>
    public int Threshold { get; private set; }

    public int Start { get; private set; }

    public ReadOnlySpan<Step> Steps => _steps.AsSpan(0, _levels);

    /// <summary>Lets the program's distances up to <paramref name="limit"/> pass.</summary>
    public void Set(SumProgram program, int limit)
    {
        Threshold = program.Threshold(limit);
        int Inversion(int level) => level < _levels ? ((Threshold >> level) & 1) - 1 : program.Descends ? 0 : -1;
        _levels = program.Levels;
        Start = ~Inversion(0);
        for (int level = 0; level < _levels; level++)
        {
            _steps[level] = new Step(Inversion(level), Inversion(level) ^ Inversion(level + 1));
        }
    }

    /// <param name="Before">Inverts the sum's bit.</param>
    /// <param name="After">Undoes this level's inversion and applies the next one's.</param>
    public readonly record struct Step(int Before, int After);
}
