using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

internal static class VectorBlocks
{
    private const int BlockItems = 1024;

    /// <summary>Shows the vectors that a search can find in a segment, and their ids, a block at a time.</summary>
    public static void Show(Segment segment, int dimension, IndexModel? decoder, Action<ReadOnlySpan<float>, ReadOnlySpan<long>> observe)
    {
        var vectors = new float[Math.Min(BlockItems, segment.Slots) * dimension];
        var ids = new long[BlockItems];
        for (int slot = 0, held = 0; slot < segment.Slots; slot++)
        {
            if (segment.IsSearched(slot))
            {
                segment.ReadVector(slot, vectors.AsSpan(held * dimension, dimension), decoder);
                ids[held++] = segment.IdAt(slot);
            }

            if (held == BlockItems || slot == segment.Slots - 1)
            {
                observe(vectors.AsSpan(0, held * dimension), ids.AsSpan(0, held));
                held = 0;
            }
        }
    }
}
