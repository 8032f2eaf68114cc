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
            shape = shape with { Cells = ReadInt32(0, Quantizer.MaxCells) };
            state = state with { Shape = shape, Tuning = ReadTuning(shape) };
            Require(shape.Cells == 0 || !state.WantsTables);
        }

        var properties = new Dictionary<string, string>(StringComparer.Ordinal);
        for (int left = ReadInt32(0, int.MaxValue); left > 0; left--)
        {
            Require(properties.TryAdd(reader.ReadString(), reader.ReadString()));
        }

        List<Segment> segments = [];
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            segments.Add(ReadSegment(shape, version));
        }

        return (state with { Properties = properties.AsReadOnly(), Segments = [.. segments] }, model);
    }

    private SearchTuning? ReadTuning(ItemShape shape)
    {
        double recall = reader.ReadDouble();
        if (recall == 0)
        {
            return null;
        }

        Require(recall is > 0 and <= 1 && shape is { Cells: > 0, VectorDimension: > 0 });
        long items = ReadCount();
        var settings = new SearchSettings[items == 0 ? 0 : SearchTuning.HitCounts.Length];
        foreach (ref SearchSettings setting in settings.AsSpan())
        {
            setting = new SearchSettings(ReadInt32(1, Quantizer.MaxCells), ReadInt32(1, int.MaxValue));
        }

        return new SearchTuning(recall, items, settings)
        {
            Removed = ReadCount(),
            Queries = ReadQueries(shape),
            Training = reader.ReadBoolean() ? ReadTraining() : null,
        };
    }

    // A copy, since a tuning outlasts its file when it is lent or the file is rewritten.
    private MemorySection ReadQueries(ItemShape shape)
    {
        Section stored = ReadSection();
        Require(stored.Length % shape.VectorBytes == 0 && stored.Length / shape.VectorBytes <= Calibration.MaxQueries);
        var copy = MemorySection.Wrap(stored.ReadAll().ToArray());
        copy.FileOffset = stored.FileOffset;
        return copy;
    }

    private SelfTraining ReadTraining()
    {
        int bits = ReadInt32(0, Limits.MaxBits);
        int cells = ReadInt32(0, Quantizer.MaxCells);
        return new SelfTraining(bits == 0 ? null : bits, cells == 0 ? null : cells, reader.ReadInt64(), ReadCount(), ReadCount());
    }

    private Segment ReadSegment(ItemShape shape, int version)
    {
        int slots = ReadInt32(1, shape.SegmentCapacity);
        (long firstId, long lastId) = (reader.ReadInt64(), reader.ReadInt64());
        int removed = ReadInt32(0, slots - 1);
        int tables = ReadInt32(0, shape.Cells == 0 ? SubstringTables.MaxTables : 0);
        int width = ReadInt32(Math.Min(1, tables), Math.Min(SubstringTables.MaxWidth, shape.Layout.Bits / Math.Max(1, tables)));
        ByteRuns names;
        var segment = new Segment(shape, slots, firstId, lastId)
        {
            Planes = shape.Cells == 0 ? ReadSection(PlaneLayout.PlaneBytes(slots) * shape.Layout.Planes) : Section.Empty,
            Cells = shape.Cells == 0 ? null : ReadCells(shape, slots),
            Ids = ReadOptionalSection(shape.Cells == 0 ? slots * sizeof(long) : new SparseIds(slots, firstId, lastId).Bytes),
            Stamps = ReadOptionalSection(slots * sizeof(long)),
            Names = names = ReadRuns(slots),
            Vectors = ReadSection(slots * shape.VectorBytes),
            NameTable = new NameTable(names, version == 1 ? Section.Empty : ReadSection(names.IsEmpty ? 0 : slots * sizeof(ulong))),
            Data = version == 1 ? ByteRuns.None : ReadRuns(slots),
            Removed = removed == 0 ? RemovedSlots.None : ReadRemoved(removed, slots),
            Tables = tables == 0 ? null : ReadTables(tables, width, slots, shape.Layout),
        };
        Require(firstId <= lastId && (segment.Ids.Length != 0 || lastId - firstId == slots - 1));
        return segment;
    }

    private ByteRuns ReadRuns(int slots) => new(ReadOptionalSection(slots * sizeof(int)), ReadSection());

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

    private long ReadCount()
    {
        long count = reader.ReadInt64();
        Require(count >= 0);
        return count;
    }

    private void Require(bool condition)
    {
        if (!condition)
        {
            throw IndexDamage.Of(mapping.Path, $"its manifest holds an impossible value before its byte {reader.BaseStream.Position}");
        }
    }
}
