using System.Globalization;
using SahFast.Records;
using SahFast.Search;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>A collection's fields by number, and where an item keeps each. Fields are only ever added, and the key is the first.</summary>
internal sealed class Schema
{
    /// <summary>Lists the numbers of a record's values for which their columns cannot stand in a filter.</summary>
    public const string StrangeColumn = "_strange";

    private const string FieldKey = "vectordata.field.";
    private const string VectorKey = "vectordata.vector";
    private const int MostColumns = 1000;
    private const int LongestColumnName = 64;

    public Schema(Field[] fields, int vector)
    {
        Fields = fields;
        Vector = vector;
        StoredCodecs = Array.ConvertAll(fields, field => Codecs.Named(field.Kind));
        Columns = [.. fields.Select((field, number) => ColumnOf(field.Name, number))];
    }

    public Field[] Fields { get; }

    /// <summary>The number of the field that is the item's own vector, or −1.</summary>
    public int Vector { get; }

    /// <summary>Null for a vector.</summary>
    public Codec?[] StoredCodecs { get; }

    /// <summary>The name of each one's field in the engine. Null if only the item's data can hold it.</summary>
    public string?[] Columns { get; }

    /// <summary>Names are kept in UTF-8.</summary>
    public static bool CanHold(string name) => name.Length > 0 && ScalarCodecs.Repaired(name) == name;

    public static Schema Read(IReadOnlyDictionary<string, string> properties)
    {
        Field[] fields =
        [
            .. Enumerable.Range(0, ushort.MaxValue)
                .Select(number => properties.GetValueOrDefault(FieldKey + number)?.Split(':', 2))
                .TakeWhile(parts => parts is [_, _])
                .Select(parts => new Field(parts![1], parts[0]) { Index = IndexSettings.OfKind(parts[0]) }),
        ];
        int vector = int.TryParse(properties.GetValueOrDefault(VectorKey), CultureInfo.InvariantCulture, out int stored) ? stored : -1;
        return fields.Length > 0 && (vector == -1 || fields.ElementAtOrDefault(vector)?.Index is not null)
            ? new Schema(fields, vector)
            : throw new InvalidDataException("its schema is damaged");
    }

    /// <summary>Whether the properties have these fields, and no others.</summary>
    public bool IsStoredIn(IReadOnlyDictionary<string, string> properties) =>
        Read(properties) is var stored && stored.Vector == Vector && stored.Fields.SequenceEqual(Fields);

    public void WriteTo(HashIndex index)
    {
        index.SetProperty(VectorKey, Vector.ToString(CultureInfo.InvariantCulture));
        foreach ((int number, Field field) in Fields.Index())
        {
            index.SetProperty(FieldKey + checked((ushort)number), $"{field.Kind}:{field.Name}");
        }
    }

    /// <summary>−1 if there is no field of that name.</summary>
    /// <exception cref="InvalidDataException">It is stored as another kind.</exception>
    public int NumberOf(Field field)
    {
        int number = Array.FindIndex(Fields, other => other.Name == field.Name);
        if (number < 0 || Fields[number].Kind == field.Kind)
        {
            return number;
        }

        throw new InvalidDataException(number == 0
            ? $"its key is stored as {Fields[0].Kind}, but the model has {field.Kind}. Use another collection, or delete this one."
            : $"its property '{field.Name}' is stored as {Fields[number].Kind}, but the model has {field.Kind}. " +
                "Give the property another storage name, or delete the collection.");
    }

    // A column is named as its property where a filter's text could spell that, so that the command can read the file too.
    private string? ColumnOf(string name, int number) =>
        StoredCodecs[number] is not { FieldType: not FieldType.Null } || number >= MostColumns ? null
        : number == 0 ? "_key"
        : name is [not '_', ..] and { Length: <= LongestColumnName } && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_') ? name
        : $"_{number}";
}
