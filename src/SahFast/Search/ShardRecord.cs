using System.Globalization;
using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>
/// Which parts of a job an index holds: its property "shard", as "I/N" or several of those with commas between.
/// Part I of N is the stretch from I/N to (I+1)/N of the input, so parts of different N can fit together.
/// </summary>
internal static class ShardRecord
{
    public const string Key = "shard";

    private static readonly Comparer<Part> ByStart =
        Comparer<Part>.Create((left, right) => (left.Number * right.Total).CompareTo(right.Number * left.Total));

    public static string Format(long number, long total) => string.Create(CultureInfo.InvariantCulture, $"{number}/{total}");

    /// <summary>The state as some parts of a job, which keep their model; or without a record as the whole.</summary>
    public static Snapshot Mark(Snapshot state, string? record) =>
        state.WithProperty(Key, record) with { Tuning = Mark(state.Tuning, isShard: Parse(record, "").Length > 0) };

    public static SearchTuning? Mark(SearchTuning? tuning, bool isShard) =>
        tuning?.Training is { } training ? tuning with { Training = training with { MayBeShard = isShard } } : tuning;

    /// <summary>Whether the property is there, and is not a host's own.</summary>
    public static bool IsIn(IReadOnlyDictionary<string, string> properties) => Parse(properties.GetValueOrDefault(Key), "").Length > 0;

    public static bool TryParse(string text, out int number, out int total)
    {
        number = total = 0;
        return text.Split('/') is [var left, var right]
            && int.TryParse(left, NumberStyles.None, CultureInfo.InvariantCulture, out number)
            && int.TryParse(right, NumberStyles.None, CultureInfo.InvariantCulture, out total)
            && number < total;
    }

    /// <summary>Tells of missing and repeated parts, and returns the record of the union: none if that is the whole.</summary>
    /// <param name="shards">Each index's name and record.</param>
    /// <param name="report">Told of each problem.</param>
    public static string? Join(IReadOnlyList<(string Name, string? Record)> shards, Action<string> report)
    {
        List<Part[]> records = [.. shards.Select(shard => Parse(shard.Record, shard.Name))];
        Part[] parts = [.. records.SelectMany(record => record).Order(ByStart)];
        if (parts.Length == 0)
        {
            // The property is absent, or is the host's own.
            return shards.Select(shard => shard.Record).FirstOrDefault(record => record is not null);
        }

        List<string> gaps = [];
        var reached = new Part(0, parts[0].Total, "");
        foreach (Part part in parts.Append(new Part(parts[^1].Total, parts[^1].Total, "")))
        {
            int order = ByStart.Compare(reached, part);
            if (order < 0)
            {
                gaps.Add(Between(reached, part));
            }
            else if (order > 0)
            {
                report($"{part.Holder}: its shard {part} repeats shard {reached with { Number = reached.Number - 1 }} of {reached.Holder}");
            }

            Part end = part with { Number = part.Number + 1 };
            reached = ByStart.Compare(end, reached) > 0 ? end : reached;
        }

        bool allRecorded = records.TrueForAll(record => record.Length > 0);
        if (gaps.Count > 0)
        {
            report($"missing {string.Join(", ", gaps)}{(allRecorded ? "" : ", unless in an index that does not record its shard")}");
        }

        return gaps.Count > 0 && allRecorded ? string.Join(',', parts.Select(part => part.ToString()).Distinct()) : null;
    }

    private static Part[] Parse(string? record, string holder)
    {
        List<Part> parts = [];
        foreach (string text in record?.Split(',') ?? [])
        {
            if (!TryParse(text, out int number, out int total))
            {
                return [];
            }

            parts.Add(new Part(number, total, holder));
        }

        return [.. parts];
    }

    private static string Between(Part first, Part next)
    {
        if (first.Total != next.Total)
        {
            return $"the shards from {first} up to {next}";
        }

        Part last = next with { Number = next.Number - 1 };
        return first.Number == last.Number ? $"shard {first}" : $"shards {first} to {last}";
    }

    private readonly record struct Part(long Number, long Total, string Holder)
    {
        public override string ToString() => Format(Number, Total);
    }
}
