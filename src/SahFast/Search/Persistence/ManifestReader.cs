using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search.Persistence;

/// <summary>Reads what <see cref="ManifestWriter"/> wrote, and holds every size to what the kernels will assume.</summary>
internal readonly struct ManifestReader(BinaryReader reader, FileMapping mapping)
{
    public static (Snapshot State, Section Model) Read(FileMapping mapping, IndexHeader header)
    {
        byte[] manifest = mapping.GetSection(header.ManifestOffset, header.ManifestLength).ReadAll().ToArray();
        using var reader = new BinaryReader(new MemoryStream(manifest));
        try
        {
            return new ManifestReader(reader, mapping).ReadSnapshot(header.Version);
        }
        catch (Exception exception) when (exception is IOException or FormatException)
        {
            throw IndexDamage.Of(mapping.Path, "its manifest ends too soon");
        }
    }

    private (Snapshot State, Section Model) ReadSnapshot(int version)
    {
        var shape = new ItemShape(new PlaneLayout(ReadInt32(1, Limits.MaxBits)), ReadInt32(0, Limits.MaxDimension));
        var state = new Snapshot(shape) { NextId = reader.ReadInt64(), WantsTables = reader.ReadBoolean() };
        Section model = ReadSection();
        if (version >= 2)
        {
            shape = shape with { Cells = ReadInt32(1, Quantizer.MaxCells) };
            state = state with { Shape = shape, Tuning = ReadTuning() };
            Require(!state.WantsTables && (state.Tuning is null || shape.VectorDimension > 0));
        }

        var properties = new Dictionary<string, string>(StringComparer.Ordinal);
        for (int left = ReadInt32(0, int.MaxValue); left > 0; left--)
        {
            Require(properties.TryAdd(reader.ReadString(), reader.ReadString()));
        }

        List<Segment> segments = [];
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            segments.Add(ReadSegment(shape));
        }

        return (state with { Properties = properties.AsReadOnly(), Segments = [.. segments] }, model);
    }

    private SearchTuning? ReadTuning()
    {
        double recall = reader.ReadDouble();
        long items = reader.ReadInt64();
        Require(recall is >= 0 and <= 1 && items >= 0);
        var settings = new SearchSettings[items == 0 ? 0 : SearchTuning.HitCounts.Length];
        foreach (ref SearchSettings setting in settings.AsSpan())
        {
            setting = new SearchSettings(ReadInt32(1, Quantizer.MaxCells), ReadInt32(1, int.MaxValue));
        }

        return recall == 0 ? null : new SearchTuning(recall, items, settings);
    }

    private Segment ReadSegment(ItemShape shape)
    {
        int slots = ReadInt32(1, shape.SegmentCapacity);
        (long firstId, long lastId) = (reader.ReadInt64(), reader.ReadInt64());
        int removed = ReadInt32(0, slots - 1);
        int tables = ReadInt32(0, shape.Cells == 0 ? SubstringTables.MaxTables : 0);
        int width = ReadInt32(Math.Min(1, tables), Math.Min(SubstringTables.MaxWidth, shape.Layout.Bits / Math.Max(1, tables)));
        var segment = new Segment(shape, slots, firstId, lastId)
        {
            Planes = shape.Cells == 0 ? ReadSection(PlaneLayout.PlaneBytes(slots) * shape.Layout.Planes) : Section.Empty,
            Cells = shape.Cells == 0 ? null : ReadCells(shape, slots),
            Ids = ReadOptionalSection(shape.Cells == 0 ? slots * sizeof(long) : new SparseIds(slots, firstId, lastId).Bytes),
            Stamps = ReadOptionalSection(slots * sizeof(long)),
            NameEnds = ReadOptionalSection(slots * sizeof(int)),
            Names = ReadSection(),
            Vectors = ReadSection(slots * shape.VectorBytes),
            Removed = removed == 0 ? RemovedSlots.None : ReadRemoved(removed, slots),
            Tables = tables == 0 ? null : ReadTables(tables, width, slots, shape.Layout),
        };
        Require(firstId <= lastId && (segment.Ids.Length != 0 || lastId - firstId == slots - 1));
        return segment;
    }

    private CellBlocks ReadCells(ItemShape shape, int slots) => new(
        shape.Layout.CodeBytes,
        slots,
        ReadSection(CellBlocks.BlocksBytes(shape.Layout.CodeBytes, slots)),
        ReadSection(CellBlocks.StartsBytes(shape.Cells)),
        ReadSection(CellBlocks.SlotsBytes(slots)));

    private RemovedSlots ReadRemoved(int count, int slots)
    {
        var pages = new Section[RemovedSlots.PagesFor(slots)];
        for (int page = 0; page < pages.Length; page++)
        {
            pages[page] = ReadOptionalSection(RemovedSlots.PageBytes);
        }

        return new RemovedSlots(pages, count);
    }

    private SubstringTables ReadTables(int count, int width, int slots, PlaneLayout layout)
    {
        Section rows = ReadSection(slots * layout.CodeBytes);
        var tables = new Section[count];
        for (int table = 0; table < count; table++)
        {
            tables[table] = ReadSection(SubstringTables.TableBytes(width, slots));
        }

        return new SubstringTables(width, rows, tables);
    }

    private Section ReadSection() => mapping.GetSection(reader.ReadInt64(), reader.ReadInt32());

    private Section ReadSection(int length)
    {
        Section section = ReadSection();
        Require(section.Length == length);
        return section;
    }

    private Section ReadOptionalSection(int length)
    {
        Section section = ReadSection();
        Require(section.Length == 0 || section.Length == length);
        return section;
    }

    private int ReadInt32(int least, int most)
    {
        int value = reader.ReadInt32();
        Require(value >= least && value <= most);
        return value;
    }

    private void Require(bool condition)
    {
        if (!condition)
        {
            throw IndexDamage.Of(mapping.Path, $"its manifest holds an impossible value before its byte {reader.BaseStream.Position}");
        }
    }
}
