using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>The section that says where the file holds each section of a snapshot. docs/index-format.md has the layout.</summary>
internal static class Manifest
{
    /// <summary>Calls <paramref name="place"/> for each section as it comes, so the segments need not be in memory together.</summary>
    public static Section Write(int version, Snapshot state, Section model, IEnumerable<Segment> segments, Func<Section, long> place)
    {
        using var output = new ManifestOutput(place);
        output.Write(state.Shape.Layout.Bits);
        output.Write(state.Shape.VectorDimension);
        output.Write(state.NextId);
        output.Write(state.WantsTables);
        output.WriteSections(model);
        if (version >= 2)
        {
            output.Write(state.Shape.Cells);
            if (version >= 3)
            {
                output.Write(state.Shape.ExactVectors);
                output.Write(state.Shape.FineBytes);
                StoredFields.Write(output, state.Schema);
                StoredKeywords.Write(output, state.Keywords);
            }

            StoredTuning.Write(output, state.Tuning);
        }

        output.Write(state.Properties.Count);
        foreach ((string key, string value) in state.Properties.OrderBy(property => property.Key, StringComparer.Ordinal))
        {
            output.Write(key);
            output.Write(value);
        }

        foreach (Segment segment in segments)
        {
            StoredSegment.Write(output, segment, version);
        }

        return MemorySection.Wrap(output.ToArray());
    }

    public static (Snapshot State, Section Model) Read(FileMapping mapping, IndexHeader header)
    {
        byte[] manifest = mapping.GetSection(header.ManifestOffset, header.ManifestLength).ReadAll().ToArray();
        using var input = new ManifestInput(manifest, header.Version, mapping);
        try
        {
            return Read(input);
        }
        catch (Exception exception) when (exception is IOException or FormatException)
        {
            throw IndexDamage.Of(mapping.Path, "its manifest ends too soon");
        }
    }

    private static (Snapshot State, Section Model) Read(ManifestInput input)
    {
        var shape = new ItemShape(new PlaneLayout(input.ReadInt32(1, Limits.MaxBits)), input.ReadInt32(0, Limits.MaxDimension));
        var state = new Snapshot(shape) { NextId = input.ReadInt64(), WantsTables = input.ReadBoolean() };
        Section model = input.ReadSection();
        if (input.Version >= 2)
        {
            shape = shape with { Cells = input.ReadInt32(0, Quantizer.MaxCells) };
            if (input.Version >= 3)
            {
                shape = shape with { ExactVectors = input.ReadBoolean(), FineBytes = input.ReadInt32(0, 4 * Limits.MaxDimension) };
                state = state with { Schema = StoredFields.ReadSchema(input), Keywords = StoredKeywords.ReadRules(input) };
            }

            state = state with { Shape = shape, Tuning = StoredTuning.Read(input, shape) };
            input.Require(shape.Cells == 0 ? shape is { ExactVectors: false, FineBytes: 0 } : !state.WantsTables);
        }

        var properties = new Dictionary<string, string>(StringComparer.Ordinal);
        for (int left = input.ReadInt32(0, int.MaxValue); left > 0; left--)
        {
            input.Require(properties.TryAdd(input.ReadString(), input.ReadString()));
        }

        List<Segment> segments = [];
        while (!input.IsAtEnd)
        {
            segments.Add(StoredSegment.Read(input, state));
        }

        return (state with { Properties = properties.AsReadOnly(), Segments = [.. segments] }, model);
    }
}
