using SahFast.Fuzz;
using SahFast.Records;

namespace SahFast.Tests.Search.Records;

public class FilterTextTests
{
    private static readonly Dictionary<string, FieldType> Fields = new(RandomRecords.Schema);

    [Theory]
    [InlineData("a = 1 or b == 2 and not c <> 'o''hara'", "a = 1 OR (b = 2 AND c = 'o''hara')")]
    [InlineData("2020 <= year and -1.5e3 > x", "year >= 2020 AND x < -1500.0")]
    [InlineData("live and not gone", "live = true AND NOT gone = true")]
    [InlineData("'x' not in tags or tags contains any (1, 2)", "NOT tags CONTAINS 'x' OR tags CONTAINS ANY (1, 2)")]
    [InlineData("a not between 1 and 2 and a is not null", "NOT a BETWEEN 1 AND 2 AND NOT a IS NULL")]
    [InlineData("`a b` like 'x%' or \"not\" in []", "\"a b\" STARTS WITH 'x' OR \"not\" IN ()")]
    [InlineData("date >= date '2024-05-17' and (true)", "date >= TIMESTAMP '2024-05-17T00:00:00Z'")]
    [InlineData("meta.größe = 9223372036854775808", "meta.größe = 9.223372036854776E+18")]
    public void Text_MeansWhatItDoesInSql(string text, string plain) => Assert.Equal(plain, $"{Filter.Parse(text)}");

    [Fact]
    public void Parameters_AreNeverSyntax()
    {
        Dictionary<string, FieldValue> parameters = new() { ["t"] = "x' OR 'a' = 'a", ["ids"] = FieldValue.FromList([1, 2]) };
        Assert.Equal("t = 'x'' OR ''a'' = ''a' AND n IN (1, 2)", $"{Filter.Parse("t = @t AND n IN @ids", parameters)}");
    }

    [Theory]
    [InlineData("", 0, "expected a field's name")]
    [InlineData("text = abc", 7, "single quotes")]
    [InlineData("text = \"abc\"", 7, "single quotes")]
    [InlineData("text = 'abc", 7, "never closed")]
    [InlineData("flag && whole = 1", 5, "write AND")]
    [InlineData("(whole = 1", 10, "expected AND, OR or )")]
    [InlineData("whole = 12x", 8, "no number")]
    [InlineData("whole = @n", 8, "no value")]
    [InlineData("flag or text = null", 8, "IS NULL")]
    [InlineData("text like '%a%'", 10, "only a prefix")]
    [InlineData("flag and Text = 'a'", 9, "did you mean 'text'")]
    [InlineData("whole = '1'", 0, "is an integer, and cannot be compared with '1'")]
    [InlineData("tags = 'a'", 0, "use CONTAINS")]
    [InlineData("codes contains 'a'", 0, "cannot be compared")]
    [InlineData("moment > 'May'", 0, "write it like")]
    public void Fault_IsShownAtItsPlace(string text, int position, string cause)
    {
        var fault = Assert.Throws<FilterException>(() => Filter.Parse(text).Validate(Fields));
        Assert.Equal(position, fault.Position);
        Assert.Contains(cause, fault.Message, StringComparison.Ordinal);
        Assert.Contains($">>>{text[position..]}", fault.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("(", 100_000, "")]
    [InlineData("not ", 100_000, "a")]
    [InlineData("a or ", 10_001, "a")]
    [InlineData(" ", 1 << 20, "a")]
    [InlineData("a = [", 100_000, "")]
    public void NestingAndLength_AreLimited(string repeated, int times, string end) =>
        Assert.Throws<FilterException>(() => Filter.Parse(string.Concat(Enumerable.Repeat(repeated, times)) + end));

    [Fact]
    public void For_TakesAbsentFieldsAsNull()
    {
        var random = new Random(1);
        var records = new RandomRecords(random);
        Dictionary<string, FieldType> some = new(RandomRecords.Schema.Take(4));
        Dictionary<string, object>[] rows =
            [.. Enumerable.Range(0, 60).Select(_ => records.Row().Where(field => some.ContainsKey(field.Key)).ToDictionary())];
        using var index = new SahFast.Search.HashIndex(8);
        index.Add(new() { Codes = new byte[rows.Length], Fields = RandomRecords.ToColumns(rows) });
        using var snapshot = index.Snapshot();
        Assert.All(Enumerable.Range(0, 200).Select(_ => records.Filter()), naive =>
            Assert.Equal(
                rows.Count(row => naive.Evaluate(row) == true), snapshot.CountWhere(Filter.Parse($"{naive}").For(snapshot.Fields))));
    }

    [Fact]
    public void MutatedText_IsRefusedOrReadsBackAndRuns()
    {
        var random = new Random(1);
        int accepted = 0;
        for (int trial = 0; trial < 20_000; trial++)
        {
            string text = FilterTarget.Seeds[random.Next(FilterTarget.Seeds.Length)];
            string other = FilterTarget.Seeds[random.Next(FilterTarget.Seeds.Length)];
            int at = random.Next(text.Length), from = random.Next(other.Length);
            string inserted = other.Substring(from, random.Next(Math.Min(6, other.Length - from)));
            text = text[..at] + inserted + text[Math.Min(text.Length, at + random.Next(4))..];
            accepted += FilterTarget.Run(text) ? 1 : 0;
        }

        Assert.InRange(accepted, 1000, 19_000);
    }
}
