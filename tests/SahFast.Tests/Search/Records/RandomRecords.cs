using SahFast.Records;
using SahFast.Reference;

namespace SahFast.Tests.Search.Records;

/// <summary>Draws rows and filters over one field of each type, from values that often meet.</summary>
internal sealed class RandomRecords(Random random)
{
    public static readonly KeyValuePair<string, FieldType>[] Schema =
    [
        new("text", FieldType.Text), new("whole", FieldType.Integer), new("real", FieldType.Real), new("flag", FieldType.Boolean),
        new("moment", FieldType.Instant), new("tags", FieldType.TextList), new("codes", FieldType.IntegerList),
        new("wide", FieldType.Integer),
    ];

    private static readonly string[] Pieces = ["", "a", "b", "o'h", "é", "\uFFFD", "😀", "%"];
    private static readonly long[] Extremes = [long.MinValue, long.MaxValue, long.MaxValue - 1, 1L << 53, (1L << 53) + 1];

    public static FieldValue ToValue(object? value) => value switch
    {
        string text => (FieldValue)text,
        long whole => whole,
        double real => real,
        bool flag => flag,
        DateTimeOffset moment => moment,
        object[] and [long, ..] => FieldValue.FromList(((object[])value).Cast<long>()),
        object[] list => FieldValue.FromList(list.Cast<string>()),
        _ => default,
    };

    public static FieldColumn[] ToColumns(IEnumerable<Dictionary<string, object>> rows) =>
        FieldColumn.FromRows([.. rows.Select(row => row.Select(field => KeyValuePair.Create(field.Key, ToValue(field.Value))))]);

    public Dictionary<string, object> Row() =>
        Schema.Where(_ => random.Next(6) > 0).ToDictionary(field => field.Key, field => Value(field.Key));

    public object Value(string field) =>
        field is "tags" or "codes" ? Enumerable.Range(0, random.Next(4)).Select(_ => Scalar(field)).ToArray() : Scalar(field);

    public NaiveFilter Filter(int depth = 3)
    {
        if (depth > 0 && random.Next(2) == 0)
        {
            string join = Pick("AND", "OR", "NOT");
            return new(join, "", [], [.. Enumerable.Range(0, join == "NOT" ? 1 : random.Next(2, 4)).Select(_ => Filter(depth - 1))]);
        }

        string field = Pick(Schema).Key;
        string test = random.Next(8) == 0 ? "IS NULL"
            : field is "tags" or "codes" ? "CONTAINS ANY"
            : field == "text" && random.Next(3) == 0 ? "STARTS WITH"
            : Pick("=", "=", "!=", "<", "<=", ">", ">=", "BETWEEN", "IN");
        int count = test switch { "IS NULL" => 0, "BETWEEN" => 2, "IN" or "CONTAINS ANY" => Pick(0, 1, 2, 12), _ => 1 };
        string source = field is "whole" or "real" ? Pick("whole", "real") : field;
        return new(test, field, [.. Enumerable.Range(0, count).Select(_ => Scalar(source))], []);
    }

    private object Scalar(string field) => field switch
    {
        "text" or "tags" => Pick(Pieces) + Pick(Pieces),
        "whole" or "codes" => random.Next(10) == 0 ? Pick(Extremes) : random.NextInt64(-20, 20),
        "real" => random.Next(10) == 0 ? Pick(Extremes) : random.Next(-40, 40) / 2.0,
        "flag" => random.Next(2) == 0,
        "moment" => new DateTimeOffset(2024, 1, 1, 0, 0, 0, TimeSpan.FromHours(random.Next(-2, 3))).AddHours(random.Next(9)),
        _ => (object)random.NextInt64(600),
    };

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
