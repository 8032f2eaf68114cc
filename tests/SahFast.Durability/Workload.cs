using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Durability;

internal enum SegmentKind
{
    Planes,
    Cells,

    /// <summary>Cells whose model is replaced in the background, again and again.</summary>
    Training,
}

/// <summary>
/// A history whose state after any step can be worked out from the step's number. Each step is one upsert, which replaces a run
/// of a fixed set of items and writes its number into the name of a marker item.
/// </summary>
internal static class Workload
{
    public const int Items = (Runs * RunLength) + 1;
    public const long MarkerId = -1;
    private const int Runs = 40;
    private const int RunLength = 50;
    private const int Dimension = sizeof(ulong);

    private static readonly Lazy<HashModel> Quantizer = new(() => Trainer.Train(
        VectorsOf([.. Enumerable.Range(0, Items - 1).Select(id => CodeAt(id, Runs))]).AsMemory(),
        Dimension,
        new TrainingOptions { Method = HashMethod.Rbq, Bits = 8, Cells = 4 }));

    public static HashIndex Create(string path, SegmentKind kind)
    {
        HashIndex index = kind switch
        {
            SegmentKind.Planes => new HashIndex(64),
            SegmentKind.Cells => new HashIndex(Quantizer.Value, keepVectors: true),
            _ => HashIndex.Create(Dimension, new RecallOptions { Bits = 8, Cells = 4 }),
        };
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

    public static long StepOf(HashIndex index) =>
        long.Parse(index.GetName(MarkerId) ?? throw new InvalidOperationException("the marker is missing"), CultureInfo.InvariantCulture);

    /// <summary>Opens the file afresh and checks every byte and item. Returns the step that it holds.</summary>
    public static long CheckFile(string path)
    {
        using var index = HashIndex.Open(path);
        index.Verify();
        long step = StepOf(index);
        Require(index.Count == Items, $"{index.Count} items at step {step}");
        Require(index.Items.All(item => IsAt(step, index, item)), $"a wrong item at step {step}");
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

    public static IOException? TrySave(HashIndex index)
    {
        try
        {
            index.Save();
            return null;
        }
        catch (IOException exception)
        {
            return exception;
        }
    }

    /// <summary>Each trial has a folder to itself.</summary>
    public static void RequireNoLitter(string path) =>
        Require(Directory.GetFiles(Path.GetDirectoryName(path)!, ".sahfast-*").Length == 0, "a temporary file was left");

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
        var names = new string?[ids.Length];
        names[0] = step.ToString(CultureInfo.InvariantCulture);
        index.Upsert(index.Model is null
            ? new ItemBatch { Ids = ids, Names = names, Codes = MemoryMarshal.AsBytes(codes.AsSpan()) }
            : new ItemBatch { Ids = ids, Names = names, Vectors = VectorsOf(codes) });
    }

    private static bool IsAt(long step, HashIndex index, IndexItem item)
    {
        ulong code = CodeAt(item.Id, step);
        if (index.Model is null)
        {
            return BitConverter.ToUInt64(item.Code.Span) == code;
        }

        var vector = new float[Dimension];
        return index.TryGetVector(item.Id, vector) && vector.Select(value => MathF.Round(value)).SequenceEqual(VectorsOf([code]));
    }

    // A dimension for each byte.
    private static float[] VectorsOf(ulong[] codes) =>
        Array.ConvertAll(MemoryMarshal.AsBytes(codes.AsSpan()).ToArray(), value => (float)value);

    private static ulong CodeAt(long id, long step)
    {
        long lastWritten = step - ((step - (id % Runs)) % Runs);
        return id == MarkerId ? (ulong)step : (ulong)((lastWritten * Items) + id + 1) * 0x9E3779B97F4A7C15;
    }
}
