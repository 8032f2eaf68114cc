using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search.Persistence;

/// <summary>Writes the manifest, which says where the file holds each section of a snapshot. docs/index-format.md has the layout.</summary>
internal static class ManifestWriter
{
    /// <summary>Calls <paramref name="place"/> for each section as it comes, so the segments need not be in memory together.</summary>
    public static Section Write(int version, Func<Snapshot> state, Section model, IEnumerable<Segment> segments, Func<Section, long> place)
    {
        long modelOffset = place(model);
        using var segmentBytes = new MemoryStream();
        using var segmentWriter = new BinaryWriter(segmentBytes);
        foreach (Segment segment in segments)
        {
            WriteSegment(segmentWriter, segment, version, place);
        }

        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        Snapshot last = state();
        WriteShape(writer, last, model, modelOffset);
        if (version >= 2)
        {
            writer.Write(last.Shape.Cells);
            WriteTuning(writer, last.Tuning, place);
        }

        WriteProperties(writer, last);
        segmentBytes.WriteTo(bytes);
        return MemorySection.Wrap(bytes.ToArray());
    }

    private static void WriteShape(BinaryWriter writer, Snapshot state, Section model, long modelOffset)
    {
        writer.Write(state.Shape.Layout.Bits);
        writer.Write(state.Shape.VectorDimension);
        writer.Write(state.NextId);
        writer.Write(state.WantsTables);
        writer.Write(modelOffset);
        writer.Write(model.Length);
    }

    private static void WriteProperties(BinaryWriter writer, Snapshot state)
    {
        writer.Write(state.Properties.Count);
        foreach ((string key, string value) in state.Properties.OrderBy(property => property.Key, StringComparer.Ordinal))
        {
            writer.Write(key);
            writer.Write(value);
        }
    }

    private static void WriteTuning(BinaryWriter writer, SearchTuning? tuning, Func<Section, long> place)
    {
        writer.Write(tuning?.Recall ?? 0);
        if (tuning is null)
        {
            return;
        }

        writer.Write(tuning.Items);
        foreach (SearchSettings settings in tuning.Settings)
        {
            writer.Write(settings.Probes);
            writer.Write(settings.Shortlist);
        }

        writer.Write(tuning.Removed);
        WriteSections(writer, [tuning.Queries], place);
        writer.Write(tuning.Training is not null);
        if (tuning.Training is { } training)
        {
            writer.Write(training.Bits ?? 0);
            writer.Write(training.Cells ?? 0);
            writer.Write(training.Seed);
            writer.Write(training.Items);
            writer.Write(training.Removed);
        }
    }

    private static void WriteSegment(BinaryWriter writer, Segment segment, int version, Func<Section, long> place)
    {
        writer.Write(segment.Slots);
        writer.Write(segment.FirstId);
        writer.Write(segment.LastId);
        writer.Write(segment.Removed.Count);
        writer.Write(segment.Tables?.Count ?? 0);
        writer.Write(segment.Tables?.Width ?? 0);
        WriteSections(writer, segment.SectionsOf(version), place);
    }

    private static void WriteSections(BinaryWriter writer, IEnumerable<Section> sections, Func<Section, long> place)
    {
        foreach (Section section in sections)
        {
            writer.Write(place(section));
            writer.Write(section.Length);
        }
    }
}
