using System.Globalization;
using SahFast.Search;
using SahFast.Server.Basics;

namespace SahFast.Server.Storage;

/// <summary>Checks at the start that a folder's files are the whole of one collection, and the one that the options describe.</summary>
internal static class Agreement
{
    public static void Require(Layout layout, IReadOnlyList<HashIndex> shards, Blueprint blueprint)
    {
        HashIndex first = shards[0];
        Expect(layout, "dimension", blueprint.Dimension, first.Model?.PooledDimension);
        Expect(layout, "metric", blueprint.Metric, first.Model?.Metric);
        Expect(layout, "recall", blueprint.Recall, first.Defaults?.Recall);
        Expect(layout, "preference", blueprint.Prefer, first.Prefer);
        Expect(layout, "shards", blueprint.Shards, shards.Count);
        for (int shard = 1; shard < shards.Count; shard++)
        {
            if (!AreComparable(first, shards[shard]))
            {
                throw new StartupException($"{layout.Shards[shard]}: has another model or code length than {layout.NameOf(0)}");
            }
        }

        if (Directory.Exists(layout.Root))
        {
            RequireEveryPart(layout, shards);
            RequireDistinctIds(layout, shards);
        }
    }

    private static void Expect<T>(Layout layout, string option, T? asked, T? found)
        where T : struct
    {
        if (asked is not null && !asked.Equals(found))
        {
            throw new StartupException($"{layout.Root}: exists, and its {option} is {found?.ToString() ?? "unknown"}, not {asked}");
        }
    }

    // Each shard of an index for a recall trains a model of its own, but their exact scores agree.
    private static bool AreComparable(HashIndex first, HashIndex other) =>
        (first.Defaults is not null && Description.BlueprintOf(first) == Description.BlueprintOf(other))
        || (first.KeepsVectors == other.KeepsVectors && first.Bits == other.Bits
            && (first.Model is null ? other.Model is null : first.HasModelOf(other)));

    // Part I of N is the stretch from I/N to (I+1)/N, so parts of different N can fit together.
    private static void RequireEveryPart(Layout layout, IReadOnlyList<HashIndex> shards)
    {
        Part[][] records = [.. shards.Select((index, shard) => PartsOf(index, layout.NameOf(shard)))];
        if (records.Any(record => record.Length == 0))
        {
            return;
        }

        Part[] parts = [.. records.SelectMany(record => record).OrderBy(part => (double)part.Number / part.Total)];
        Part next = parts[0] with { Number = 0 };
        foreach (Part part in parts.Append(new Part(1, 1, "")))
        {
            long gap = ((long)part.Number * next.Total) - ((long)next.Number * part.Total);
            if (gap != 0)
            {
                throw new StartupException(gap > 0
                    ? $"{layout.Root}: shard {Layout.RecordOf(next.Number, next.Total)} is missing"
                    : $"{layout.Root}: {part.File} repeats a shard that {next.File} holds");
            }

            next = part with { Number = part.Number + 1 };
        }
    }

    private static Part[] PartsOf(HashIndex index, string file)
    {
        string[] texts = index.Properties.GetValueOrDefault(Layout.ShardProperty)?.Split(',') ?? [];
        List<Part> parts = [];
        foreach (string text in texts)
        {
            if (text.Split('/') is [var left, var right] && int.TryParse(left, CultureInfo.InvariantCulture, out int number)
                && int.TryParse(right, CultureInfo.InvariantCulture, out int total) && number >= 0 && number < total)
            {
                parts.Add(new Part(number, total, file));
            }
        }

        return parts.Count == texts.Length ? [.. parts] : [];
    }

    // Reading every id would take too long. These catch files that were each numbered from 0, and copies.
    private static void RequireDistinctIds(Layout layout, IReadOnlyList<HashIndex> shards)
    {
        foreach (long id in shards.Select(index => index.NextId - 1).Append(0).Distinct())
        {
            int[] holders = [.. Enumerable.Range(0, shards.Count).Where(shard => shards[shard].Contains(id))];

            // A running cluster may just have moved the item.
            if (holders.Length > 1 && holders.Count(shard => !shards[shard].Refresh()) > 1)
            {
                throw new StartupException(
                    $"{layout.Root}: {layout.NameOf(holders[0])} and {layout.NameOf(holders[1])} both hold the id {id}");
            }
        }
    }

    private sealed record Part(int Number, int Total, string File);
}
