using System.Linq.Expressions;

namespace SahFast.VectorData.Tests;

public sealed class FilterTests : StoreTest
{
    private static readonly DateTime Start = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Filters_AgreeWithLinq_ThroughChanges(bool withStrangeValues)
    {
        var random = new Random(1);
        Dictionary<Guid, Everything> records = Enumerable.Range(0, 600).Select(_ => Next(null)).ToDictionary(record => record.Key);
        var collection = await Create<Guid, Everything>(records.Values);
        for (int round = 0; round < 3; round++)
        {
            foreach (Expression<Func<Everything, bool>> filter in Filters(round).SelectMany(WithItsNegation))
            {
                List<Guid> found = await collection.GetAsync(filter, int.MaxValue).Select(record => record.Key).ToListAsync();
                var search =
                    collection.SearchAsync(new float[] { 1, 1, 1 }, 600, new() { VectorProperty = r => r.Memory, Filter = filter });
                HashSet<Guid> expected = [.. records.Values.Where(filter.Compile()).Select(record => record.Key)];
                Assert.True(expected.SetEquals(found), $"{filter}");
                Assert.True(round < 2 || expected.SetEquals(await search.Select(hit => hit.Record.Key).ToListAsync()), $"{filter}");
            }

            Guid[] gone = random.GetItems([.. records.Keys], 150);
            await collection.DeleteAsync(gone);
            Array.ForEach(gone, key => records.Remove(key));
            Everything[] fresh = [.. gone[..50].Concat(records.Keys.Take(50)).Select(key => records[key] = Next(key)).ToList()];
            await collection.UpsertAsync(fresh);
        }

        Everything Next(Guid? key) => Draw(random, key, withStrangeValues);

        static Expression<Func<Everything, bool>>[] WithItsNegation(Expression<Func<Everything, bool>> filter) =>
            [filter, filter.Update(Expression.Not(filter.Body), filter.Parameters)];
    }

    [Fact]
    public async Task FilterDeeperThanTheEngineAllows_StillWorks()
    {
        var notes = await CreateNotes(400);
        ParameterExpression note = Expression.Parameter(typeof(Note));
        Expression body = Expression.Constant(false);
        for (int number = 0; number < 300; number++)
        {
            Expression equal = Expression.Equal(Expression.Property(note, nameof(Note.Number)), Expression.Constant(number));
            body = number % 2 == 0 ? Expression.OrElse(body, equal) : Expression.AndAlso(body, Expression.Not(equal));
        }

        Assert.Equal(150, await notes.GetAsync(Expression.Lambda<Func<Note, bool>>(body, note), 999).CountAsync());
    }

    [Fact]
    public async Task DynamicFilters_CompareValues_NotReferences()
    {
        await Create<string, Note>(NotesOf(0, 20).Select(note => note with { Text = note.Number < 3 ? note.Key : null }));
        var notes = Dynamic(
            new VectorStoreKeyProperty("Key", typeof(string)),
            new VectorStoreDataProperty("Number", typeof(int)),
            new VectorStoreDataProperty("Text", typeof(string)));
        string name = "Number";
        object[] mixed = [4, "4", 5L];
        Assert.Equal(1, await notes.GetAsync(r => r["Text"] == (object)"n1", 99).CountAsync());
        Assert.Equal(3, await notes.GetAsync(r => r["Text"] == r["Key"], 99).CountAsync());
        Assert.Equal(17, await notes.GetAsync(r => r["Text"] == null, 99).CountAsync());
        Assert.Equal(4, await notes.GetAsync(r => (int)r[name]! > 15, 99).CountAsync());
        Assert.Equal(1, await notes.GetAsync(r => mixed.Contains(r[name]), 99).CountAsync());
    }

    [Fact]
    public async Task Null_ContainsNothing()
    {
        var collection = await Create<Guid, Everything>(new() { Text = null }, new() { Text = "Abc", Tags = ["x"] });
        Assert.Equal(1, await collection.GetAsync(r => r.Text!.Trim().StartsWith('A'), 9).CountAsync());
        Assert.Equal(1, await collection.GetAsync(r => r.Tags!.Contains("x"), 9).CountAsync());
        Assert.Equal(1, await collection.GetAsync(r => !r.Tags!.Any(tag => tag!.Length == 1), 9).CountAsync());
    }

    [Fact]
    public async Task Lists_AreEqualByTheirElements()
    {
        var collection = await Create<Guid, Everything>(new(), new() { Tags = ["x", "y"] }, new() { Tags = ["y", "x"] });
        string[] tags = ["x", "y"];
        Assert.Equal(1, await collection.GetAsync(r => r.Tags == tags, 9).CountAsync());
        Assert.Equal(2, await collection.GetAsync(r => r.Tags != tags, 9).CountAsync());
    }

    [Fact]
    public async Task FilterOnWhatIsNotStored_SaysSo()
    {
        var notes = await CreateNotes(1);
        await Assert.ThrowsAsync<NotSupportedException>(async () => await notes.GetAsync(r => r.Vector != null, 1).CountAsync());
        await Assert.ThrowsAsync<NotSupportedException>(async () => await notes.GetAsync(r => r.GetHashCode() > 0, 1).CountAsync());
        var keys = Dynamic(new VectorStoreKeyProperty("Key", typeof(string)));
        var error = await Assert.ThrowsAsync<InvalidOperationException>(
            async () => await keys.GetAsync(r => r["Kee"] == null, 1).CountAsync());
        Assert.Contains("'Kee'", error.Message);
    }

    [Fact]
    public async Task Get_OrdersSkipsAndTakes()
    {
        string?[] texts = ["b", null, "B", "a"];
        var notes = await Create<string, Note>(NotesOf(0, 12).Select(note => note with { Text = texts[note.Number % 4] }));
        var options = new FilteredRecordRetrievalOptions<Note>
        {
            OrderBy = order => order.Ascending(note => note.Text).Descending(note => note.Number),
            Skip = 1,
        };
        Assert.Equal([5, 10, 6, 2, 11], await notes.GetAsync(r => r.Number != 1, 5, options).Select(r => r.Number).ToListAsync());
    }

    private static Expression<Func<Everything, bool>>[] Filters(int n)
    {
        int? none = null;
        string? unset = null;
        string[] words = ["w1", $"w{n + 2}", "absent"];
        List<long> few = [n, 17, 400];
        long[] many = [.. Enumerable.Range(n, 300).Select(number => 2L * number)];
        HashSet<string?> blind = new(["W1"], StringComparer.OrdinalIgnoreCase);
        return
        [
            r => r.I32 == n, r => n != r.I32, r => r.I32 < n, r => n < r.I32, r => r.I32 <= n, r => r.I32 >= 100, r => r.I32 > 2.5,
            r => r.U8 == n + 256, r => r.U8 > n - 1, r => (sbyte)r.U8 < 0, r => (uint)r.I32 > 9, r => r.I32 > 1.5m, r => r.U32 > n - 1L,
            r => r.Maybe == n, r => r.Maybe != n, r => r.Maybe == none, r => r.Maybe > none, r => !(r.Maybe < 2), r => r.I32 == none,
            r => r.Maybe.HasValue && r.Maybe.Value > n, r => (r.Maybe ?? 7) > 3, r => r.Maybe + 1 == r.I32, r => r.Maybe > r.I32,
            r => r.F64 < n, r => r.F64 == 0, r => r.F64 != 0, r => !(r.F64 >= 0), r => r.F32 <= 0.1, r => r.F32 > 0.1, r => 1 / r.F64 < 0,
            r => r.F64 != n * double.NaN, r => r.Money == 1, r => r.Money.Scale == 2,
            r => r.Flag, r => !r.Flag && r.I32 > 0, r => r.Flag ^ (r.I32 > 0), r => r.Flag ? r.I32 > 0 : r.U8 > 9, r => r.Letter > 'c',
            r => r.Flag | (r.I32 == 1 & r.U8 > 50), r => !(r.Flag || r.I32 < 0) || r.U8 == 3, r => true, r => n == 1,
            r => r.Day == DayOfWeek.Monday, r => r.Day > (DayOfWeek)n, r => r.MaybeDay != DayOfWeek.Friday,
            r => new[] { DayOfWeek.Monday, (DayOfWeek)n }.Contains(r.Day),
            r => r.Time > Start.AddDays(n), r => r.Time.DayOfWeek == DayOfWeek.Sunday, r => r.Zoned == Start, r => r.Zoned.Hour == 1,
            r => r.Text == "w1", r => r.Text != null, r => r.Text != null && r.Text.Length > 2, r => string.IsNullOrEmpty(r.Text),
            r => unset == null || r.Text == unset.Trim(), r => r.Text != null && r.Text.EndsWith($"{n}", StringComparison.Ordinal),
            r => words.Contains(r.Text), r => blind.Contains(r.Text), r => new[] { null, "w3" }.Contains(r.Text),
            r => few.Contains(r.I64), r => many.Contains(r.I64), r => few.Contains(r.I32), r => many.Contains(r.I64 + 1),
            r => r.U64 > 1, r => r.U64 == long.MaxValue, r => r.U64 < ulong.MaxValue, r => r.Money > 1.1m, r => r.Money < 1m / 3 + 1,
            r => r.Key < new Guid(int.MaxValue / 2, 0, 0, new byte[8]), r => r.Date >= DateOnly.FromDayNumber(n),
            r => r.Span < TimeSpan.Zero,
            r => r.Text != null && r.Text.StartsWith('w'), r => r.Text != null && r.Text.StartsWith("w1", StringComparison.Ordinal),
            r => r.Text == "w\uFFFD", r => r.Text == "w\uD83D",
            r => r.Text != null && r.Text.StartsWith("w\uD83D", StringComparison.Ordinal),
            r => r.Days!.Contains(DayOfWeek.Monday), r => r.Link == null, r => r.I32 > 0 && r.I64 % 2 == 0,
            r => r.I32 > 0 || r.I64 % 2 == 0,
            r => r.Tags!.Contains("w1"), r => r.Tags!.Contains(null), r => r.Sizes!.Contains(n), r => r.Sizes!.Contains(r.I32),
            r => r.Tags!.Any(tag => words.Contains(tag)), r => r.Tags!.All(tag => tag != "w1"), r => r.Sizes!.Count > n,
            r => r.Sizes!.Any(size => size > r.I32), r => r.Sizes!.Any(size => new[] { size }.Contains(size)), r => r.Blob == null,
        ];
    }

    private static Everything Draw(Random random, Guid? key, bool strange)
    {
        int offset = random.Next(3);
        return new Everything
        {
            Key = key ?? new Guid(random.Next(), 1, 1, random.GetItems<byte>([1, 2, 3], 8)),
            I32 = random.Next(-5, 6),
            I64 = random.Next(1000),
            U8 = (byte)random.Next(256),
            U32 = (uint)random.Next(),
            Flag = random.Next(2) == 0,
            Letter = (char)random.Next('a', 'f'),
            Maybe = Any<int?>(null, 0, 1, 2, 5),
            F64 = Any(strange ? double.NaN : 1, 0, -0.0, double.NegativeInfinity, random.NextDouble() * 3),
            F32 = Any(strange ? float.NaN : 1, 0.1f, random.NextSingle()),
            Money = Any(1m, 1.0m, 1.00m, 1.10m, 2m, strange ? 1.1000000000000000000001m : -1m),
            U64 = Any(0UL, 2UL, (ulong)long.MaxValue, strange ? ulong.MaxValue : 1),
            Date = DateOnly.FromDayNumber(random.Next(4)),
            Span = TimeSpan.FromTicks(random.Next(-2, 2)),
            Days = [(DayOfWeek)random.Next(3)],
            Link = Any(null, new Uri("a", UriKind.Relative)),
            Memory = new[] { 1, random.NextSingle(), random.NextSingle() },
            Day = (DayOfWeek)random.Next(7),
            MaybeDay = Any<DayOfWeek?>(null, DayOfWeek.Friday, DayOfWeek.Sunday),
            Time = Start.AddHours(random.Next(200)),
            Zoned = new DateTimeOffset(Start.AddHours(random.Next(2))).ToOffset(TimeSpan.FromHours(offset)),
            Text = Word(),
            Tags = [.. Enumerable.Range(0, random.Next(3)).Select(_ => Word() ?? (strange ? null : "none"))],
            Sizes = [.. Enumerable.Range(0, random.Next(3)).Select(_ => random.Next(5))],
            Blob = Any<byte[]?>(null, [1]),
        };

        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];

        string? Word() => Any(null, "", "w😀", strange ? "w\uD83D" : "w\uFFFD", $"w{random.Next(5)}", $"w{random.Next(500)}");
    }
}
