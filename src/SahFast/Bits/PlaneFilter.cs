using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>Finds, for one query, the codes whose distance is within a limit, without forming any other code's distance.</summary>
internal abstract class PlaneFilter(PlaneLayout layout)
{
    /// <summary>The bits of a <see cref="PlaneCounter{T, TLanes, TTerms}"/> that stay in registers.</summary>
    protected const int RegisterLevels = 5;

    private static readonly int PrefetchBytes = int.Parse(Environment.GetEnvironmentVariable("PF") ?? "16") << 10;

    private LevelMasks _addend;

    /// <summary>Whether the blocks come from memory, so that prefetching pays.</summary>
    public bool Streams { get; set; }

    protected PlaneLayout Layout { get; } = layout;

    protected int BlockBytes { get; } = layout.BlockBytes;

    /// <summary>How far ahead to prefetch: whole blocks, enough to cover the latency of memory.</summary>
    protected int AheadBytes { get; } = Math.Max(1, PrefetchBytes / layout.BlockBytes) * layout.BlockBytes;

    /// <summary>The bits of a sum.</summary>
    protected int Levels { get; set; }

    protected ref int Addend => ref _addend[0];

    /// <summary>Lets distances up to <paramref name="limit"/>, which is not negative, pass.</summary>
    public abstract void SetLimit(int limit);

    /// <summary>
    /// The first strip of <paramref name="blocks"/>, from <paramref name="strip"/> up to <paramref name="end"/>, in which a code
    /// passes; or <paramref name="end"/>. The caller sees to it that those strips are there.
    /// </summary>
    public abstract int Find(ReadOnlySpan<byte> blocks, int strip, int end, StripResult result);

    /// <summary>A sum reaches the threshold exactly when adding the threshold's complement and one to it carries out.</summary>
    protected void SetThreshold(int threshold)
    {
        threshold = Math.Clamp(threshold, 0, (1 << Levels) - 1);
        for (int level = 0; level < Levels; level++)
        {
            _addend[level] = ((threshold >> level) & 1) - 1;
        }
    }

    [InlineArray(StripResult.MaxLevels)]
    private struct LevelMasks
    {
        private int _first;
    }
}
