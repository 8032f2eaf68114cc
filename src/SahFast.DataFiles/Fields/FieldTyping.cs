using System.Globalization;
using SahFast.DataFiles.Cells;
using SahFast.Formats;
using SahFast.Formats.Text;
using SahFast.Records;

namespace SahFast.DataFiles.Fields;

/// <summary>Sees all of a column's cells, settles the one type that loses none of them, and then converts each.</summary>
internal sealed class FieldTyping
{
    private const long LargestExactReal = 1L << 53;

    private readonly OrderedDictionary<FieldType, object> _examples = [];
    private bool _hasEmptyList;
    private bool _hasNullWord;
    private bool _hasHugeInteger;
    private bool _hasPoint;
    private bool _hasComma;
    private bool _isUntyped;
    private bool _isAllDressed = true;

    public FieldType Type { get; private set; }

    public void Observe(object? cell)
    {
        if (cell is Untyped { MayBeNull: true })
        {
            _hasNullWord = true;
            return;
        }

        object? value = ValueOf(cell);
        if (cell is Untyped text)
        {
            _isUntyped = true;
            _isAllDressed = _isAllDressed && text.IsDressed;
            _hasPoint |= value is Numeral && text.Text.Contains('.');
            _hasComma |= value is Numeral && text.Text.Contains(',');
        }

        _hasEmptyList |= value is List<object?> { Count: 0 };
        _hasHugeInteger |= WholeOf(value) is > LargestExactReal or < -LargestExactReal;
        if (TypeOf(value) is var type && type != FieldType.Null)
        {
            _examples.TryAdd(type, (cell as Untyped)?.Text ?? cell!);
        }
    }

    /// <summary>Returns what is worth telling of the choice.</summary>
    public string? Settle(FieldType known)
    {
        FieldType[] seen = [.. _examples.Keys.Order()];
        bool isNested = seen.Any(type => type is FieldType.Json or FieldType.TextList or FieldType.IntegerList) || _hasEmptyList;
        Type = seen switch
        {
            _ when known == FieldType.Json || (known == FieldType.Text && (_isUntyped || seen is [FieldType.Instant])) => known,
            _ when _hasPoint && _hasComma => FieldType.Text,
            [] when _hasEmptyList => known == FieldType.IntegerList ? known : FieldType.TextList,
            [] => _hasNullWord && known is FieldType.Null or FieldType.Text ? FieldType.Text : FieldType.Null,
            [FieldType.TextList or FieldType.IntegerList or FieldType.Json] => seen[0],
            [var only] when !_hasEmptyList => only,
            [FieldType.Integer, FieldType.Real] when !_hasHugeInteger && !_hasEmptyList => FieldType.Real,
            _ => isNested && !_isUntyped ? FieldType.Json : FieldType.Text,
        };

        // Some titles are numbers or dates. But a column that starts with numbers and turns out to be text would surprise a filter.
        bool isMixed = Type != known && _examples.Keys.FirstOrDefault() != FieldType.Text
            && (Type is FieldType.Text or FieldType.Json) && (seen.Length > 1 || (_hasPoint && _hasComma));
        string examples = Quote.List([.. _examples.Values.Select(Cell.TextOf)]);
        string taken = Type == FieldType.Text ? "text" : "JSON";
        return isMixed ? $"holds values of several forms, such as {examples}, so all are read as {taken}"
            : _isUntyped && _isAllDressed && Type == FieldType.Text && Type != known
                ? $"is read as text, such as {examples}; to compare it, write dates as 2024-01-31 and numbers plainly"
            : null;
    }

    public FieldValue Convert(object? cell)
    {
        if (Type == FieldType.Text)
        {
            return cell is null or double.NaN ? null : (cell as Untyped)?.Text ?? Cell.TextOf(cell);
        }

        object? value = cell is Untyped { MayBeNull: true } ? null : ValueOf(cell);
        return (Type, value) switch
        {
            (FieldType.Null, _) or (_, null or double.NaN) => default(FieldValue),
            (FieldType.Json, _) => FieldValue.FromJsonText(Cell.JsonOf(cell is Untyped ? value : cell)),
            (FieldType.Integer, _) => WholeOf(value)!.Value,
            (FieldType.Real, Numeral numeral) => double.Parse(numeral.Text, CultureInfo.InvariantCulture),
            (FieldType.Real, _) => System.Convert.ToDouble(value, CultureInfo.InvariantCulture),
            (_, bool truth) => truth,
            (_, DateTimeOffset instant) => instant,
            (_, DateOnly day) => new DateTimeOffset(day, default, TimeSpan.Zero),
            (FieldType.IntegerList, _) => FieldValue.FromList(((List<object?>)value).Select(item => WholeOf(item)!.Value)),
            _ => FieldValue.FromList(((List<object?>)value).Select(item => Cell.TextOf(item!))),
        };
    }

    // JSON has no type for instants, so text that can be nothing else is one.
    private static object? ValueOf(object? cell) => cell switch
    {
        Untyped text => text.Parse(),
        string text => Untyped.ParseInstant(text, needsZone: true) ?? cell,
        _ => cell,
    };

    private static long? WholeOf(object? value) => value switch
    {
        long whole => whole,
        Numeral numeral when long.TryParse(numeral.Text, CultureInfo.InvariantCulture, out long whole) => whole,
        _ => null,
    };

    private static FieldType TypeOf(object? value) => value switch
    {
        null or double.NaN or List<object?> { Count: 0 } => FieldType.Null,
        _ when WholeOf(value) is not null => FieldType.Integer,

        // Digits that no integer holds are a key, which a real would round.
        Numeral numeral => NumberText.IsDigits(numeral.Text) ? FieldType.Text : FieldType.Real,
        double => FieldType.Real,
        bool => FieldType.Boolean,
        DateTimeOffset or DateOnly => FieldType.Instant,
        string or byte[] => FieldType.Text,
        List<object?> items when items.TrueForAll(item => item is string) => FieldType.TextList,
        List<object?> items when items.TrueForAll(item => WholeOf(item) is not null) => FieldType.IntegerList,
        _ => FieldType.Json,
    };
}
