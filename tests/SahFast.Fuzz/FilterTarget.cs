using SahFast.Records;
using SahFast.Search;

namespace SahFast.Fuzz;

/// <summary>A filter's text is refused as one, or else it runs, and its own text form means the same.</summary>
internal static class FilterTarget
{
    public static readonly string[] Seeds =
    [
        "t = 'o''h' AND (n >= -2e3 OR NOT b) AND n NOT BETWEEN 1 AND 2.5",
        "n IN (1, 2, @n) OR t IN @list OR \"t\" LIKE 'o%' OR t STARTS WITH @t",
        "l CONTAINS ANY ('é', '😀') AND 'x' NOT IN `l` AND l = ['a'] OR l IS NOT NULL",
        "d < TIMESTAMP '2024-05-17T09:30:00.123456789+02:00' AND 3 <> n AND b = TRUE OR d > '2020-01-01'",
    ];

    private static readonly Dictionary<string, FieldValue> Parameters =
        new() { ["n"] = 1, ["t"] = "o", ["list"] = FieldValue.FromList(["a"]) };
    private static readonly IndexSnapshot Items = MakeItems();

    /// <summary>Says whether the text was a filter.</summary>
    public static bool Run(string text)
    {
        Filter filter;
        long[] passing;
        try
        {
            filter = Filter.Parse(text, Parameters);
            passing = Items.Ids(filter);
        }
        catch (FilterException)
        {
            return false;
        }

        return Items.Ids(Filter.Parse($"{filter}")).SequenceEqual(passing)
            ? true
            : throw new InvalidOperationException($"{text} does not read back as {filter}");
    }

    private static IndexSnapshot MakeItems()
    {
        using var index = new HashIndex(8);
        index.Add(new ItemBatch
        {
            Codes = new byte[3],
            Fields =
            [
                new("t", new FieldValue[] { "o'h", "", default }),
                new("n", new FieldValue[] { 1, 2.5, default }),
                new("b", new FieldValue[] { default, true, false }),
                new("l", new FieldValue[] { FieldValue.FromList(["a"]), default, FieldValue.FromList(["é", "x"]) }),
                new("d", new FieldValue[] { DateTimeOffset.UnixEpoch, default, DateTimeOffset.MaxValue }),
            ],
        });
        return index.Snapshot();
    }
}
