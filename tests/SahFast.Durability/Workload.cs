using System.Numerics;
using System.Runtime.InteropServices;
using SahFast.Search;

namespace SahFast.Durability;

/// <summary>
/// A history whose state after any step can be worked out from the step's number. Each step is one upsert, which replaces a run
/// of a fixed set of items and writes its number into the code of a marker item.
/// </summary>
internal static class Workload
{
    public const int Items = (Runs * RunLength) + 1;
    public const long MarkerId = -1;
    private const int Runs = 40;
    private const int RunLength = 50;

    public static HashIndex Create(string path)
    {
        var index = new HashIndex(64);
        for (int step = 0; step < Runs; step++)
        {
            Apply(index, step);
        }

        index.Save(path);
        return index;
    }

    /// <summary>Takes the next step, now and then compacts, and returns the step's number.</summary>
    public static long Advance(HashIndex index)
    {
        long step = StepOf(index) + 1;
        Apply(index, step);
        if (step % 23 == 0)
        {
            index.Compact();
        }

        return step;
    }

    public static long StepOf(HashIndex index)
    {
        var code = new byte[8];
        Require(index.TryGetCode(MarkerId, code), "the marker is missing");
        return BitConverter.ToInt64(code);
    }

    /// <summary>Opens the file afresh and checks every byte and item. Returns the step that it holds.</summary>
    public static long CheckFile(string path)
    {
        using var index = HashIndex.Open(path);
        index.Verify();
        long step = StepOf(index);
        Require(index.Count == Items, $"{index.Count} items at step {step}");
        Require(index.Items.All(item => BitConverter.ToUInt64(item.Code.Span) == CodeAt(item.Id, step)), $"a wrong code at step {step}");
        return step;
    }

    /// <summary>Whether these are all the items, in order, with their distances from <paramref name="query"/> after a step.</summary>
    public static bool IsAnswerAt(long step, ulong query, ReadOnlySpan<Hit> hits)
    {
        Hit previous = new(long.MinValue, 0);
        foreach (Hit hit in hits)
        {
            bool ordered = (previous.Distance, previous.Id).CompareTo((hit.Distance, hit.Id)) < 0;
            if (!ordered || hit.Distance != BitOperations.PopCount(query ^ CodeAt(hit.Id, step)))
            {
                return false;
            }

            previous = hit;
        }

        return hits.Length == Items;
    }

    public static void Require(bool condition, string failure)
    {
        if (!condition)
        {
            throw new InvalidOperationException(failure);
        }
    }

    private static void Apply(HashIndex index, long step)
    {
        long[] ids = [MarkerId, .. Enumerable.Range(0, RunLength).Select(row => (step % Runs) + (row * Runs))];
        ulong[] codes = [.. ids.Select(id => CodeAt(id, step))];
        index.Upsert(new ItemBatch { Ids = ids, Codes = MemoryMarshal.AsBytes(codes.AsSpan()) });
    }

    private static ulong CodeAt(long id, long step)
    {
        long lastWritten = step - ((step - (id % Runs)) % Runs);
        return id == MarkerId ? (ulong)step : (ulong)((lastWritten * Items) + id + 1) * 0x9E3779B97F4A7C15;
    }
}
