using System.Buffers;
using System.Text;
using System.Text.Json;

namespace SahFast.Records;

/// <summary>One value of an item's field. The default is null.</summary>
public readonly struct FieldValue : IEquatable<FieldValue>
{
    private readonly object? _reference;
    private readonly long _bits;

    private FieldValue(FieldType type, long bits, object? reference = null) => (Type, _bits, _reference) = (type, bits, reference);

    /// <summary>What it holds.</summary>
    public FieldType Type { get; }

    /// <summary>Whether it holds nothing.</summary>
    public bool IsNull => Type == FieldType.Null;

    /// <summary>Whether it is text that takes the type of the field that it meets, as an argument of a command does.</summary>
    internal bool IsUntyped => Type == FieldType.Text && _bits != 0;

    internal bool IsEmptyList => _reference is Array { Length: 0 };

    /// <summary>Text, or null.</summary>
    public static implicit operator FieldValue(string? value) => value is null ? default : new(FieldType.Text, 0, value);

    /// <summary>An integer.</summary>
    public static implicit operator FieldValue(long value) => new(FieldType.Integer, value);

    /// <summary>A real. NaN is null, and −0 is 0.</summary>
    public static implicit operator FieldValue(double value) =>
        double.IsNaN(value) ? default : new(FieldType.Real, value == 0 ? 0 : BitConverter.DoubleToInt64Bits(value));

    /// <summary>A boolean.</summary>
    public static implicit operator FieldValue(bool value) => new(FieldType.Boolean, value ? 1 : 0);

    /// <summary>An instant. Its offset is not kept.</summary>
    public static implicit operator FieldValue(DateTimeOffset value) => new(FieldType.Instant, value.UtcTicks);

    /// <summary>Whether two values have one type and the same contents.</summary>
    public static bool operator ==(FieldValue left, FieldValue right) => left.Equals(right);

    /// <summary>Whether two values differ in type or contents.</summary>
    public static bool operator !=(FieldValue left, FieldValue right) => !left.Equals(right);

    /// <summary>A list of texts, none of them null.</summary>
    public static FieldValue FromList(IEnumerable<string> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        string[] copy = [.. values];
        return Array.Exists(copy, value => value is null)
            ? throw new ArgumentException("A list cannot hold null.", nameof(values))
            : new(FieldType.TextList, 0, copy);
    }

    /// <summary>A list of integers.</summary>
    public static FieldValue FromList(IEnumerable<long> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        return new(FieldType.IntegerList, 0, values.ToArray());
    }

    /// <summary>A value of the type <see cref="FieldType.Json"/>, whatever the JSON holds.</summary>
    /// <exception cref="JsonException">The text is not one JSON value.</exception>
    public static FieldValue FromJsonText(string json)
    {
        JsonDocument.Parse(json).Dispose();
        return OfCheckedJson(json);
    }

    /// <summary>
    /// The value of the type that fits. Objects, lists that are not all text or all integers, and whole numbers beyond 64 bits are
    /// kept as JSON.
    /// </summary>
    public static FieldValue FromJson(JsonElement json) => FieldJson.Read(json);

    /// <summary>The text, or the JSON.</summary>
    /// <exception cref="InvalidOperationException">It holds another type.</exception>
    public string AsText() => _reference as string ?? throw IsNot(FieldType.Text);

    /// <summary>The integer.</summary>
    /// <exception cref="InvalidOperationException">It holds another type.</exception>
    public long AsInteger() => BitsOf(FieldType.Integer);

    /// <summary>The real, or the integer as one.</summary>
    /// <exception cref="InvalidOperationException">It holds another type.</exception>
    public double AsReal() => Type == FieldType.Integer ? _bits : BitConverter.Int64BitsToDouble(BitsOf(FieldType.Real));

    /// <summary>The boolean.</summary>
    /// <exception cref="InvalidOperationException">It holds another type.</exception>
    public bool AsBoolean() => BitsOf(FieldType.Boolean) != 0;

    /// <summary>The instant, in UTC.</summary>
    /// <exception cref="InvalidOperationException">It holds another type.</exception>
    public DateTimeOffset AsInstant() => new(BitsOf(FieldType.Instant), TimeSpan.Zero);

    /// <summary>The list of texts. An empty list of integers is one too.</summary>
    /// <exception cref="InvalidOperationException">It holds another type.</exception>
    public IReadOnlyList<string> AsTextList() => _reference as string[] ?? (IsEmptyList ? [] : throw IsNot(FieldType.TextList));

    /// <summary>The list of integers. An empty list of texts is one too.</summary>
    /// <exception cref="InvalidOperationException">It holds another type.</exception>
    public IReadOnlyList<long> AsIntegerList() => _reference as long[] ?? (IsEmptyList ? [] : throw IsNot(FieldType.IntegerList));

    /// <summary>Writes it as one JSON value: an instant as ISO 8601 text in UTC, and an infinity as ±1e999.</summary>
    public void WriteTo(Utf8JsonWriter writer)
    {
        ArgumentNullException.ThrowIfNull(writer);
        FieldJson.Write(this, writer);
    }

    /// <inheritdoc/>
    public bool Equals(FieldValue other) => Type == other.Type && _reference switch
    {
        string text => text == (string)other._reference!,
        string[] texts => texts.AsSpan().SequenceEqual((string[])other._reference!),
        long[] integers => integers.AsSpan().SequenceEqual((long[])other._reference!),
        _ => _bits == other._bits,
    };

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is FieldValue other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.Add(Type);
        hash.Add(_reference is null ? _bits.GetHashCode() : (_reference as string)?.GetHashCode(StringComparison.Ordinal) ?? 0);
        foreach (FieldValue element in _reference is Array ? Elements() : [])
        {
            hash.Add(element);
        }

        return hash.ToHashCode();
    }

    /// <summary>Text as it is, an instant in ISO 8601, and anything else as JSON.</summary>
    public override string ToString() =>
        _reference as string ?? (Type == FieldType.Instant ? Instants.Format(AsInstant()) : ToJson());

    internal static FieldValue Untyped(string text) => new(FieldType.Text, 1, text);

    internal static FieldValue OfCheckedJson(string json) => new(FieldType.Json, 0, json);

    internal string ToJson()
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(bytes, FieldJson.Readable))
        {
            WriteTo(writer);
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    /// <summary>A list's elements, or else the value alone.</summary>
    internal FieldValue[] Elements() => _reference switch
    {
        string[] texts => Array.ConvertAll(texts, text => (FieldValue)text),
        long[] integers => Array.ConvertAll(integers, integer => (FieldValue)integer),
        _ => [this],
    };

    private long BitsOf(FieldType type) => Type == type ? _bits : throw IsNot(type);

    private InvalidOperationException IsNot(FieldType type) => new($"The value is {Type.Describe()}, not {type.Describe()}.");
}
