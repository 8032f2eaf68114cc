using System.Buffers.Binary;
using SahFast.Search;

namespace SahFast.VectorData.Storage;

/// <summary>Opens, makes and remakes the index file that holds all of a collection.</summary>
internal static class RecordFile
{
    /// <summary>Names the state of the records in their file, and in a further vector's index the state that it follows.</summary>
    public const string VersionKey = "vectordata.version";

    private const string FormatKey = "vectordata.format";
    private const string Format = "2";
    private const string FirstFormat = "1";
    private const string NameKey = "vectordata.collection";
    private const string DeletedKey = "vectordata.deleted";
    private const int FirstFormatHeaderBytes = sizeof(long) + sizeof(int);
    private const int BytesPerSave = 16 << 20;
    private const int RecordsPerSave = 32768;

    /// <summary>Null if there is no such collection.</summary>
    public static HashIndex? Open(string path, Func<string, HashIndex> open)
    {
        HashIndex index;
        try
        {
            index = open(path);
        }
        catch (IOException exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }

        string? format = index.Properties.GetValueOrDefault(FormatKey);
        if (format is Format or FirstFormat && !IsDeleted(index))
        {
            return index;
        }

        index.Dispose();
        return format switch
        {
            Format or FirstFormat => null,
            null => throw new InvalidDataException($"{path}: is an index, but no collection of a vector store"),
            _ => throw new InvalidDataException($"{path}: is a collection of format {format}, which needs a newer SahFast.VectorData"),
        };
    }

    /// <summary>Null if there is no such collection. Another process may have it open.</summary>
    public static string? ReadName(string path)
    {
        using HashIndex? index = Open(path, HashIndex.Open);
        return index?.Properties.GetValueOrDefault(NameKey);
    }

    public static bool IsDeleted(HashIndex index) => index.Properties.ContainsKey(DeletedKey);

    public static bool IsOfFirstFormat(HashIndex index) => index.Properties[FormatKey] == FirstFormat;

    /// <summary>A saved mark outlasts a power cut, and a file that cannot be removed yet.</summary>
    public static void MarkDeleted(HashIndex index)
    {
        index.SetProperty(DeletedKey, "yes");
        index.Save();
    }

    public static void Create(CollectionFiles files, Field[] model)
    {
        var schema = new Schema(model, Array.FindIndex(model, field => field.Index is not null));
        using HashIndex index = Empty(files, schema, model.ElementAtOrDefault(schema.Vector)?.Index);
        index.Save(files.Records);
    }

    /// <summary>
    /// Makes the file anew, if it is of the first format or the model indexes its vector otherwise, and then closes it. Until the
    /// engine's atomic save replaces it, it is only read. The caller holds the guard, since for a moment nobody has the file's lock.
    /// </summary>
    public static bool TryRemake(CollectionFiles files, HashIndex old, Field[] model)
    {
        Schema schema = Schema.Read(old.Properties);
        int[] numbers = Array.ConvertAll(model, schema.NumberOf);
        if (IsOfFirstFormat(old))
        {
            int wanted = numbers.FirstOrDefault(number => number >= 0 && schema.Fields[number].Index is not null, -1);
            schema = new Schema(schema.Fields, wanted >= 0 ? wanted : Array.FindIndex(schema.Fields, field => field.Index is not null));
        }

        IndexSettings? settings = schema.Vector < 0 ? null : model.ElementAtOrDefault(Array.IndexOf(numbers, schema.Vector))?.Index;
        if (!IsOfFirstFormat(old) && settings?.Made(old) != false)
        {
            return false;
        }

        try
        {
            using HashIndex index = Empty(files, schema, settings ?? schema.Fields.ElementAtOrDefault(schema.Vector)?.Index);
            index.Save(files.Draft);
            Fill(index, schema, IsOfFirstFormat(old) ? old.Items.Select(OfFirstFormat) : ReadAll(old, schema));
            old.Dispose();
            index.Save(files.Records);
        }
        catch
        {
            CollectionFiles.Delete(files.Draft);
            throw;
        }

        return true;
    }

    // Without a vector, it has one dimension that no item uses.
    private static HashIndex Empty(CollectionFiles files, Schema schema, IndexSettings? settings)
    {
        HashIndex index = (settings ?? new IndexSettings(1, Metric.Euclidean)).CreateIndex(exactVectors: true);
        index.SetProperty(FormatKey, Format);
        index.SetProperty(NameKey, files.Name);
        index.SetProperty(VersionKey, Guid.NewGuid().ToString());
        schema.WriteTo(index);
        return index;
    }

    // The records keep their ids and stamps, so the indexes of further vectors stay good.
    private static void Fill(HashIndex index, Schema schema, IEnumerable<(long Id, Change Record)> records)
    {
        int leastBytes = sizeof(float) * (schema.Fields.ElementAtOrDefault(schema.Vector)?.Index!.Dimension ?? 0);
        List<(long Id, Change Record)> part = [];
        long bytes = 0;
        foreach ((long id, Change record) in records)
        {
            part.Add((id, record));
            bytes += Math.Max(record.Row!.Length, leastBytes);
            if (bytes >= BytesPerSave || part.Count == RecordsPerSave)
            {
                Flush();
            }
        }

        if (part.Count > 0)
        {
            Flush();
        }

        void Flush()
        {
            var batch = new RecordBatch(schema, [.. part.Select(item => item.Record)]);
            index.Add(batch.Items with { Ids = part.Select(item => item.Id).ToArray() });
            index.Save();
            part.Clear();
            bytes = 0;
        }
    }

    private static IEnumerable<(long, Change)> ReadAll(HashIndex index, Schema schema)
    {
        using IndexSnapshot records = index.Snapshot();
        var reader = new RecordReader(records, schema, Enumerable.Range(0, schema.Fields.Length));
        foreach (long id in records.AllIds())
        {
            yield return (id, reader.At(id).ReadWhole());
        }
    }

    // Its data is a 64-bit stamp, the 32-bit offset of its vectors, and the whole row.
    private static (long, Change) OfFirstFormat(IndexItem item)
    {
        ReadOnlySpan<byte> data = item.Data.Span;
        if (item.Name is null || data.Length < FirstFormatHeaderBytes)
        {
            throw new InvalidDataException($"its item {item.Id} is no record");
        }

        long stamp = BinaryPrimitives.ReadInt64LittleEndian(data);
        return (item.Id, new Change(item.Name, [.. data[FirstFormatHeaderBytes..]]) { Stamp = stamp });
    }
}
