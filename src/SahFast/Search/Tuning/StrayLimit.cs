using System.Runtime.InteropServices;
using SahFast.Hashing;
using SahFast.Hashing.Quantizing;

namespace SahFast.Search.Tuning;

/// <summary>Finds the coding error that hardly any item like the measured ones exceeds.</summary>
internal sealed class StrayLimit(Quantizer quantizer, SampleQueries queries)
{
    private const int Items = 1000;
    private const double UsualShare = 0.995;
    private const float HeldOutMargin = 1.1f;

    // Items that may have been trained on are coded better than new ones will be.
    private const float TrainedMargin = 1.4f;

    private readonly List<float> _sample = [];
    private readonly SeededRandom _random = new(0);
    private long _seen;

    /// <summary>The limit before any item is encoded, if the queries tell it; or else 0.</summary>
    public static float OfHeldOut(HashModel model, SampleQueries queries) =>
        queries is { AreItems: true, Vectors.Rows: > 0 } && model.TrainingSamples > 0
            ? new StrayLimit(model.Quantizer!, queries).Find()
            : 0;

    /// <summary>Keeps an even sample of the items, where the queries are none.</summary>
    public void Observe(ReadOnlySpan<float> item)
    {
        if (queries.AreItems)
        {
            return;
        }

        if (_seen++ < Items)
        {
            _sample.AddRange(item);
        }
        else if (_random.NextUInt64() % (ulong)_seen is < Items and var row)
        {
            item.CopyTo(CollectionsMarshal.AsSpan(_sample)[((int)row * item.Length)..]);
        }
    }

    public float Find()
    {
        var block = new BlockQuantizer(quantizer);
        List<float> errors = [];
        foreach (float[] rows in (queries.AreItems ? queries.Vectors.Data : [.. _sample]).Chunk(BlockQuantizer.Rows * quantizer.Dimension))
        {
            errors.AddRange(Enumerable.Range(0, block.QuantizeVectors(rows)).Select(row => block.Fit(row).Error));
        }

        errors.Sort();
        float limit = errors[(int)(UsualShare * (errors.Count - 1))] * (queries.AreItems ? HeldOutMargin : TrainedMargin);

        // Working space is about one unit wide, so smaller errors are rounding.
        return float.IsFinite(limit) ? Math.Max(limit, 1e-12f) : float.PositiveInfinity;
    }
}
