using System.Globalization;
using System.Text;

namespace SahFast.Reference;

/// <summary>
/// A filter as SQL means it, on rows of plain objects: string, long, double, bool, DateTimeOffset and object[]. The operator is
/// AND, OR, NOT, a comparison, BETWEEN, IN, IS NULL, CONTAINS ANY or STARTS WITH.
/// </summary>
public sealed record NaiveFilter(string Operator, string Field, object[] Values, NaiveFilter[] Parts)
{
    /// <summary>Null stands for unknown.</summary>
    public bool? Evaluate(IReadOnlyDictionary<string, object> row) => Operator switch
    {
        "AND" => Parts.Aggregate((bool?)true, (all, part) => all & part.Evaluate(row)),
        "OR" => Parts.Aggregate((bool?)false, (any, part) => any | part.Evaluate(row)),
        "NOT" => !Parts[0].Evaluate(row),
        "IS NULL" => !row.ContainsKey(Field),
        _ => row.TryGetValue(Field, out object? value) ? Test(value) : null,
    };

    /// <summary>The text form.</summary>
    public override string ToString() => Operator switch
    {
        "AND" or "OR" => $"({string.Join($" {Operator} ", Parts.AsEnumerable())})",
        "NOT" => $"NOT {Parts[0]}",
        "IN" or "CONTAINS ANY" => $"{Field} {Operator} ({string.Join(", ", Values.Select(Literal))})",
        _ => $"{Field} {Operator} {string.Join(" AND ", Values.Select(Literal))}",
    };

    private static string Literal(object value) => value switch
    {
        string text => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'",
        DateTimeOffset instant => $"'{instant:O}'",
        double real => real.ToString("E17", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static int Compare(object left, object right) => (left, right) switch
    {
        (string x, string y) => Encoding.UTF32.GetBytes(x).Chunk(4).Select(point => BitConverter.ToInt32(point)).ToArray().AsSpan()
            .SequenceCompareTo([.. Encoding.UTF32.GetBytes(y).Chunk(4).Select(point => BitConverter.ToInt32(point))]),
        (long x, double y) => x != y ? ((double)x).CompareTo(y) : ((Int128)x).CompareTo((Int128)y),
        (double, long) => -Compare(right, left),
        _ => ((IComparable)left).CompareTo(right),
    };

    private bool Test(object value) => Operator switch
    {
        "=" => Compare(value, Values[0]) == 0,
        "!=" => Compare(value, Values[0]) != 0,
        "<" => Compare(value, Values[0]) < 0,
        "<=" => Compare(value, Values[0]) <= 0,
        ">" => Compare(value, Values[0]) > 0,
        ">=" => Compare(value, Values[0]) >= 0,
        "BETWEEN" => Compare(value, Values[0]) >= 0 && Compare(value, Values[1]) <= 0,
        "IN" => Values.Any(other => Compare(value, other) == 0),
        "CONTAINS ANY" => ((object[])value).Any(element => Values.Any(other => Compare(element, other) == 0)),
        _ => ((string)value).StartsWith((string)Values[0], StringComparison.Ordinal),
    };
}
