using System.Collections;
using System.Diagnostics.CodeAnalysis;
using SahFast.Records;

namespace SahFast.VectorData.Values;

/// <summary>Finds the codec of a property's type: a scalar, an enum, or a list of those.</summary>
internal static class Codecs
{
    public const string Supported =
        "string, bool, char, the integers, float, double, decimal, Guid, Uri, DateTime, DateTimeOffset, DateOnly, TimeOnly, TimeSpan " +
        "and enums; each as nullable, as an array or as a list; and Dictionary<string, string>";

    private static readonly Type[] ListTypes =
    [
        typeof(List<>), typeof(IList<>), typeof(IReadOnlyList<>),
        typeof(ICollection<>), typeof(IReadOnlyCollection<>), typeof(IEnumerable<>),
    ];

    private static readonly Codec Blob =
        new() { Name = "byte[]", Write = (bytes, array) => bytes.AddRange((byte[])array), Read = bytes => bytes.ToArray() };

    private static readonly Codec TextPairs = new() { Name = "string pairs", Write = WritePairs, Read = ReadPairs };

    /// <summary>Null if the type cannot be stored.</summary>
    public static Codec? For(Type type)
    {
        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            return Single(underlying) is { } codec ? codec with { Default = null } : null;
        }

        if (type == typeof(byte[]))
        {
            return Blob;
        }

        if (type.IsSZArray)
        {
            return Single(type.GetElementType()!) is { } element ? ListOf(element, NewList, list => ToArray(list, type)) : null;
        }

        if (type.IsGenericType && ListTypes.Contains(type.GetGenericTypeDefinition()))
        {
            return Single(type.GenericTypeArguments[0]) is { } element && ListMaker(type) is { } make
                ? ListOf(element, make, list => list)
                : null;
        }

        return type == typeof(Dictionary<string, string>) ? TextPairs : Single(type);
    }

    /// <summary>A codec for what a schema calls by a name, whatever type wrote it. Null for a vector.</summary>
    public static Codec? Named(string name) =>
        name == Blob.Name ? Blob
        : name == TextPairs.Name ? TextPairs
        : name is [.. var element, '[', ']'] ? (Named(element) is { } codec ? ListOf(codec, NewList, list => list) : null)
        : ScalarCodecs.All.Values.FirstOrDefault(scalar => scalar.Codec.Name == name)?.Codec;

    private static Codec? Single(Type type)
    {
        if (!type.IsEnum)
        {
            return ScalarCodecs.All.GetValueOrDefault(type)?.Codec;
        }

        // A boxed enum unboxes as its underlying type, so it is written as one.
        Codec number = ScalarCodecs.All[Enum.GetUnderlyingType(type)].Codec;
        return number with
        {
            Read = bytes => Enum.ToObject(type, number.Read(bytes)),
            FromField = field => Enum.ToObject(type, field.AsInteger()),
            Default = Enum.ToObject(type, 0),
        };
    }

    private static Func<IList>? ListMaker(Type type) =>
        ScalarCodecs.All.TryGetValue(type.GenericTypeArguments[0], out Scalar? scalar) ? scalar.NewList
        : type.IsInterface ? null
        : () => NewListOfEnums(type);

    [UnconditionalSuppressMessage("Trimming", "IL2067", Justification = "The attribute below keeps the constructor of every List<T>.")]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor, typeof(List<>))]
    private static IList NewListOfEnums(Type type) => (IList)Activator.CreateInstance(type)!;

    private static List<object?> NewList() => [];

    private static Codec ListOf(Codec element, Func<IList> make, Func<IList, object> finish) => new()
    {
        Name = element.Name + "[]",
        Write = (bytes, list) => WriteElements(element, bytes, (IEnumerable)list),
        Read = bytes => finish(ReadElements(element, bytes, make())),
        Element = element,
        TiesAreIdentical = element.TiesAreIdentical,
        FieldType = element.FieldType switch
        {
            FieldType.Text => FieldType.TextList,
            FieldType.Integer => FieldType.IntegerList,
            _ => FieldType.Null,
        },
        ToField = list => ToField(element, (IEnumerable)list),
        FromField = field => finish(FromField(element, field, make())),
    };

    private static Array ToArray(IList elements, Type type)
    {
        var array = Array.CreateInstanceFromArrayType(type, elements.Count);
        elements.CopyTo(array, 0);
        return array;
    }

    private static FieldValue ToField(Codec element, IEnumerable list)
    {
        FieldValue[] fields = [.. list.Cast<object?>().Select(element.StandIn)];
        return Array.Exists(fields, field => field.IsNull) ? default
            : element.FieldType == FieldType.Text ? FieldValue.FromList(fields.Select(field => field.AsText()))
            : element.FieldType == FieldType.Integer ? FieldValue.FromList(fields.Select(field => field.AsInteger()))
            : default;
    }

    private static IList FromField(Codec element, FieldValue field, IList list)
    {
        foreach (FieldValue value in element.FieldType == FieldType.Text
            ? field.AsTextList().Select(text => (FieldValue)text)
            : field.AsIntegerList().Select(integer => (FieldValue)integer))
        {
            list.Add(element.FromField(value));
        }

        return list;
    }

    private static void WriteElements(Codec element, List<byte> bytes, IEnumerable values)
    {
        foreach (object? value in values)
        {
            if (element.Size > 0)
            {
                element.Write(bytes, value);
            }
            else
            {
                element.WriteFramed(bytes, value);
            }
        }
    }

    private static IList ReadElements(Codec element, ReadOnlySpan<byte> bytes, IList list)
    {
        while (!bytes.IsEmpty)
        {
            list.Add(element.Size > 0 ? element.Read(bytes[..element.Size]) : element.ReadFramed(ref bytes));
            bytes = bytes[element.Size..];
        }

        return list;
    }

    private static void WritePairs(List<byte> bytes, object pairs)
    {
        foreach ((string key, string? value) in (Dictionary<string, string?>)pairs)
        {
            ScalarCodecs.Text.WriteFramed(bytes, key);
            ScalarCodecs.Text.WriteFramed(bytes, value);
        }
    }

    private static Dictionary<string, string?> ReadPairs(ReadOnlySpan<byte> bytes)
    {
        Dictionary<string, string?> pairs = [];
        while (!bytes.IsEmpty)
        {
            pairs.Add((string)ScalarCodecs.Text.ReadFramed(ref bytes)!, (string?)ScalarCodecs.Text.ReadFramed(ref bytes));
        }

        return pairs;
    }
}
