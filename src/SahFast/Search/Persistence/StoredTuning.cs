using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>A recall and its settings in a manifest.</summary>
internal static class StoredTuning
{
    public static void Write(ManifestOutput output, SearchTuning? tuning)
    {
        output.Write(tuning?.Recall ?? 0);
        if (tuning is null)
        {
            return;
        }

        output.Write(tuning.Items);
        output.Write(tuning.Settings.Length);
        foreach (SearchSettings settings in tuning.Settings)
        {
            output.Write(settings.Probes);
            output.Write(settings.Shortlist);
            output.Write(settings.Margin);
            output.Write(settings.Risk);
            output.Write(settings.Reach);
        }

        output.Write(tuning.Removed);
        output.WriteSections(tuning.Queries);
        output.Write(tuning.Training is not null);
        if (tuning.Training is { } training)
        {
            output.Write(training.Bits ?? 0);
            output.Write(training.Cells ?? 0);
            output.Write(training.Seed);
            output.Write(training.Items);
            output.Write(training.Removed);
            output.Write(training.MayBeShard);
            output.Write(training.PrefersSize);
        }

        output.Write(tuning.Checked);
        output.Write(tuning.Measured ?? -1);
        output.Write(tuning.StrayError);
        output.WriteSections(tuning.CellSizes);
    }

    public static SearchTuning? Read(ManifestInput input, ItemShape shape)
    {
        double recall = input.ReadDouble();
        if (recall == 0)
        {
            return null;
        }

        input.Require(recall is > 0 and <= 1 && shape is { Cells: > 0, VectorDimension: > 0 });
        long items = input.ReadCount();
        int levels = input.Version < 3
            ? (items == 0 ? 0 : 3)
            : input.ReadInt32(items == 0 ? 0 : 3, items == 0 ? 0 : SearchTuning.HitCounts.Length);
        var tuning = new SearchTuning(recall, items, [.. Enumerable.Range(0, levels).Select(level => ReadSettings(input, level))])
        {
            Removed = input.ReadCount(),
            Queries = ReadQueries(input, CompactVector.Bytes(shape.VectorDimension)),
            Training = input.ReadBoolean() ? ReadTraining(input) : null,
        };
        return input.Version < 3 ? tuning : ReadMeasurements(input, tuning, shape);
    }

    private static SearchSettings ReadSettings(ManifestInput input, int level)
    {
        var settings = new SearchSettings(input.ReadInt32(1, Quantizer.MaxCells), input.ReadInt32(1, int.MaxValue));

        // The few candidates for one hit tell too little for a limit that was not measured.
        return input.Version < 3
            ? settings with { Risk = level == 0 ? 1000 : settings.Risk }
            : settings with { Margin = input.ReadSingle(), Risk = input.ReadSingle(), Reach = input.ReadSingle() };
    }

    private static SearchTuning ReadMeasurements(ManifestInput input, SearchTuning tuning, ItemShape shape)
    {
        (long checkedAt, double measured, float strayError) = (input.ReadCount(), input.ReadDouble(), input.ReadSingle());
        input.Require(measured is -1 or (>= 0 and <= 1) && strayError >= 0);
        return tuning with
        {
            Checked = checkedAt,
            Measured = measured < 0 ? null : measured,
            StrayError = strayError,
            CellSizes = MemorySection.CopyOf(input.ReadOptionalSection(shape.Cells * sizeof(int))),
        };
    }

    // A copy, since a tuning outlasts its file when it is lent or the file is rewritten.
    private static MemorySection ReadQueries(ManifestInput input, int queryBytes)
    {
        Section stored = input.ReadSection();
        input.Require(stored.Length % queryBytes == 0 && stored.Length / queryBytes <= SearchTuning.MaxQueries);
        return MemorySection.CopyOf(stored);
    }

    private static SelfTraining ReadTraining(ManifestInput input)
    {
        int bits = input.ReadInt32(0, Limits.MaxBits);
        int cells = input.ReadInt32(0, Quantizer.MaxCells);
        return new SelfTraining(bits == 0 ? null : bits, cells == 0 ? null : cells, input.ReadInt64(), input.ReadCount(), input.ReadCount())
        {
            MayBeShard = input.Version < 3 || input.ReadBoolean(),
            PrefersSize = input.Version >= 3 && input.ReadBoolean(),
        };
    }
}
