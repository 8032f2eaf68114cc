using System.Linq.Expressions;
using Microsoft.Extensions.VectorData;
using SahFast.VectorData;
using Record = System.Collections.Generic.Dictionary<string, object?>;

const int Count = 3000;
using var store = new SahFastVectorStore(args[1], new() { IsReadOnly = args[0] == "peek" });
var items = store.GetDynamicCollection("items", new VectorStoreCollectionDefinition
{
    Properties =
    [
        new VectorStoreKeyProperty("Id", typeof(int)),
        new VectorStoreDataProperty("Title", typeof(string)) { IsFullTextIndexed = true },
        new VectorStoreDataProperty("Price", typeof(decimal?)),
        new VectorStoreDataProperty("When", typeof(DateTime)),
        new VectorStoreDataProperty("Day", typeof(DayOfWeek)),
        new VectorStoreDataProperty("Days", typeof(List<DayOfWeek>)),
        new VectorStoreDataProperty("Tags", typeof(string[])),
        new VectorStoreDataProperty("Sizes", typeof(List<int>)),
        new VectorStoreVectorProperty("Vector", typeof(float[]), 16),
    ],
});
try
{
    await items.EnsureCollectionExistsAsync();
}
catch (VectorStoreException exception)
{
    Console.Error.WriteLine(exception.Message);
    return 1;
}

switch (args[0])
{
    case "fill":
        await items.UpsertAsync(Enumerable.Range(0, Count).Select(Make));
        await items.TrainAsync();
        Console.WriteLine("filled");
        break;
    case "check":
        await Check();
        Console.WriteLine("checked");
        break;
    case "write":
        for (int next = await CountItems(); next < 1_000_000; Console.WriteLine(next += 100))
        {
            await items.UpsertAsync(Enumerable.Range(next, 100).Select(Make));
        }

        break;
    case "peek":
        Console.WriteLine(await items.SearchAsync(VectorOf(0), int.MaxValue, new() { Filter = r => (int)r["Id"]! >= 0 }).CountAsync());
        break;
    case "churn":
        await Churn();
        Console.WriteLine(await CountItems());
        break;
    case "count":
        Console.WriteLine(await CountItems());
        break;
}

return 0;

async Task<int> CountItems()
{
    int count = await items.GetAsync(_ => true, int.MaxValue).CountAsync();
    Require(count == await items.SearchAsync(VectorOf(0), int.MaxValue).CountAsync(), "the index holds every record");
    return count;
}

// Writes 35 MB of text three times over, which makes the file be rewritten.
async Task Churn()
{
    for (int at = 0; at < 15_000; at += 200)
    {
        await items.UpsertAsync(Enumerable.Range(at % 5000, 200).Select(id => new Record(Make(id)) { ["Title"] = $"{id,-7000}" }));
    }

    await items.DeleteWhereAsync(r => (int)r["Id"]! >= 100);
    await items.CompactAsync();
}

async Task Check()
{
    Record found = (await items.SearchAsync(VectorOf(1234), 1, new() { IncludeVectors = true }).SingleAsync()).Record;
    Require((int)found["Id"]! == 1234 && ((float[])found["Vector"]!).SequenceEqual(VectorOf(1234)), "a record finds itself");
    Require(found["Days"] is List<DayOfWeek> and [DayOfWeek.Tuesday], "a list of enums comes back");

    Record named = (await items.HybridSearchAsync(VectorOf(1234), ["77"], 2).ToListAsync())
        .Single(hit => hit.Record["Id"] is not 1234).Record;
    Require((int)named["Id"]! == 77, "a word finds its record");

    int[] some = [3, 5, 2999];
    string[] tags = ["t1", "t2"];
    DateTime start = DateTime.UnixEpoch;
    await Agree(r => (int)r["Id"]! < 40 || r["Title"] == (object)"item 77", id => id is < 40 or 77);
    await Agree(r => (decimal?)r["Price"] > 700, id => id % 5 != 0 && id / 4m > 700);
    await Agree(r => (decimal?)r["Price"] * 2 < 9, id => id % 5 != 0 && id / 2m < 9);
    await Agree(r => (DayOfWeek)r["Day"]! == DayOfWeek.Friday, id => id % 7 == 5);
    await Agree(r => (DateTime)r["When"]! >= start.AddDays(2900), id => id >= 2900);
    await Agree(r => ((DateTime)r["When"]!).Year == 1970, id => id < 365);
    await Agree(r => ((string)r["Title"]!).EndsWith("99"), id => id % 100 == 99);
    await Agree(r => some.Contains((int)r["Id"]!), id => some.Contains(id));
    await Agree(r => some.Contains((int)r["Id"]! + 1), id => some.Contains(id + 1));
    await Agree(r => ((string[])r["Tags"]!).Any(tag => tags.Contains(tag)), id => id % 10 is 1 or 2);
    await Agree(r => ((string[])r["Tags"]!).Any(tag => tag.EndsWith('4')), id => id % 10 == 4);
    await Agree(r => ((List<int>)r["Sizes"]!).Any(size => size > 11), id => id % 13 == 12);
}

async Task Agree(Expression<Func<Record, bool>> filter, Func<int, bool> passes)
{
    var hits = await items.SearchAsync(VectorOf(0), Count, new() { Filter = filter }).ToListAsync();
    Require(hits.Select(hit => (int)hit.Record["Id"]!).Order().SequenceEqual(Enumerable.Range(0, Count).Where(passes)), $"{filter}");
}

static void Require(bool holds, string claim)
{
    if (!holds)
    {
        throw new InvalidOperationException($"Untrue: {claim}");
    }
}

static float[] VectorOf(int id)
{
    var random = new Random(id * 7919);
    return [.. Enumerable.Range(0, 16).Select(_ => random.NextSingle() - 0.5f)];
}

static Record Make(int id) => new()
{
    ["Id"] = id,
    ["Title"] = $"item {id}",
    ["Price"] = id % 5 == 0 ? null : id / 4m,
    ["When"] = DateTime.UnixEpoch.AddDays(id),
    ["Day"] = (DayOfWeek)(id % 7),
    ["Days"] = new List<DayOfWeek> { (DayOfWeek)(id % 7) },
    ["Tags"] = new[] { "all", $"t{id % 10}" },
    ["Sizes"] = new List<int> { 1, id % 13 },
    ["Vector"] = VectorOf(id),
};
