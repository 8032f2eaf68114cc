using System.Text;
using SahFast.Search;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>
/// The file that holds all of a collection: its schema, and each record with its vectors. It is an index whose codes are unused,
/// and so has the engine's atomic saves, checksums and lock. The caller serialises all writing.
/// </summary>
internal sealed class RecordFile : IDisposable
{
    private const string FormatKey = "vectordata.format";
    private const string Format = "1";
    private const string NameKey = "vectordata.collection";
    private const string DeletedKey = "vectordata.deleted";
    private const string FieldKey = "vectordata.field.";

    private readonly HashIndex _index;
    private volatile Field[] _fields;

    private RecordFile(HashIndex index)
    {
        _index = index;
        _fields =
        [
            .. Enumerable.Range(0, ushort.MaxValue)
                .Select(number => index.Properties.GetValueOrDefault(FieldKey + number)?.Split(':', 2))
                .TakeWhile(parts => parts is [_, _])
                .Select(parts => new Field(parts![1], parts[0])),
        ];
    }

    /// <summary>By number. The key is the first.</summary>
    public Field[] Fields => _fields;

    public IEnumerable<IndexItem> Items => _index.Items;

    /// <summary>Names are kept in UTF-8, which has no place for half a surrogate pair.</summary>
    public static bool CanHold(string name) => name.Length > 0 && Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(name)) == name;

    /// <summary>Null if there is no such collection.</summary>
    public static RecordFile? Open(string path) => TryOpen(path, HashIndex.OpenForWriting) is { } index ? new RecordFile(index) : null;

    /// <summary>Null if there is no such collection. Another process may have it open.</summary>
    public static string? ReadName(string path)
    {
        using HashIndex? index = TryOpen(path, HashIndex.Open);
        return index?.Properties.GetValueOrDefault(NameKey);
    }

    public static RecordFile Create(CollectionFiles files, IEnumerable<Field> fields)
    {
        var file = new RecordFile(new HashIndex(bits: 8));
        try
        {
            file._index.SetProperty(FormatKey, Format);
            file._index.SetProperty(NameKey, files.Name);
            file.AddFields(fields);
            file._index.Save(files.Records);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>They are saved with the next write, so a model that was only read with leaves no trace.</summary>
    public void AddFields(IEnumerable<Field> fields)
    {
        foreach (Field field in fields)
        {
            _index.SetProperty(FieldKey + checked((ushort)_fields.Length), $"{field.Kind}:{field.Name}");
            _fields = [.. _fields, field];
        }
    }

    /// <summary>Saves all of the change or none. After a failure the file must be opened anew.</summary>
    public void Save(PlacedRow[] added, int[] removed)
    {
        _index.Remove(Array.ConvertAll(removed, id => (long)id));
        if (added.Length > 0)
        {
            _index.Add(new ItemBatch
            {
                Codes = new byte[added.Length],
                Ids = Array.ConvertAll(added, row => (long)row.Id),
                Names = Array.ConvertAll(added, row => row.Name),
                Data = Array.ConvertAll(added, row => (ReadOnlyMemory<byte>)row.Row),
            });
        }

        _index.Save();
    }

    /// <summary>The whole of the row of which <paramref name="resident"/> is the start.</summary>
    public byte[] Fetch(long id, byte[] resident) =>
        _index.GetData(id) is { } row && Row.Stamp(row) == Row.Stamp(resident) ? row : throw new StaleReadException();

    /// <summary>A saved mark outlasts a power cut, and a file that cannot be removed yet.</summary>
    public void MarkDeleted()
    {
        _index.SetProperty(DeletedKey, "yes");
        _index.Save();
    }

    public void Dispose() => _index.Dispose();

    private static HashIndex? TryOpen(string path, Func<string, HashIndex> open)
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
        if (format == Format && !index.Properties.ContainsKey(DeletedKey))
        {
            return index;
        }

        index.Dispose();
        return format switch
        {
            Format => null,
            null => throw new InvalidDataException($"{path}: is an index, but no collection of a vector store"),
            _ => throw new InvalidDataException($"{path}: is a collection of format {format}, which needs a newer SahFast.VectorData"),
        };
    }
}
