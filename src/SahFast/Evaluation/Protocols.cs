using System.Globalization;

namespace SahFast.Evaluation;

/// <summary>The ground truths of the standard benchmarks. Items whose names do not fit a benchmark are distractors.</summary>
internal static class Protocols
{
    public const int UkBenchGroupSize = 4;

    /// <summary>Given lists of neighbours, as an .ivecs file holds. A negative entry is padding.</summary>
    public static GroundTruth Neighbours(IEnumerable<int[]> lists) =>
        new([.. lists.Select(list => new QueryTruth([.. list.Where(item => item >= 0).Distinct()], []))]);

    /// <summary>
    /// A query's positives are the items of its class; an item without a label has none.
    /// Without <paramref name="queryLabels"/>, each labelled item is a query and is left out of its own ranking.
    /// </summary>
    public static GroundTruth Labels(IReadOnlyList<string?> itemLabels, IReadOnlyList<string?>? queryLabels = null)
    {
        Dictionary<string, int[]> classes = Group(itemLabels);
        if (queryLabels is not null)
        {
            return new GroundTruth(
                [.. queryLabels.Select(label => new QueryTruth(label is null ? [] : classes.GetValueOrDefault(label, []), []))]);
        }

        int[] queries = [.. Enumerable.Range(0, itemLabels.Count).Where(item => itemLabels[item] is not null)];
        return new GroundTruth([.. queries.Select(item => new QueryTruth(classes[itemLabels[item]!], [item]))]) { QueryItems = queries };
    }

    /// <summary>The folder that directly holds a file, as its class, or null where the name shows none.</summary>
    public static string? FolderOf(string? name) => name?.Split('/', '\\') is [.., { Length: > 0 } folder, _] ? folder : null;

    /// <summary>INRIA Holidays: 1GGGNN is photo NN of group GGG, and photo 00 is the query, which is left out of its ranking.</summary>
    public static GroundTruth Holidays(IReadOnlyList<string?> names)
    {
        string?[] numbers =
            [.. names.Select(Stem).Select(stem => stem is ['1', _, _, _, _, _] && stem.All(char.IsAsciiDigit) ? stem : null)];
        Dictionary<string, int[]> groups = Group(Array.ConvertAll(numbers, number => number?[..4]));
        int[] queries = [.. Enumerable.Range(0, numbers.Length).Where(item => numbers[item] is [.., '0', '0'])];
        if (queries.Length == 0)
        {
            throw new InvalidDataException("no item is named like a Holidays query, such as 100100.jpg");
        }

        return new GroundTruth([.. queries.Select(item => new QueryTruth(groups[numbers[item]![..4]], [item]))], PrecisionRule.Trapezoid)
        {
            QueryItems = queries,
        };
    }

    /// <summary>
    /// UKBench: photos come in fours, and each is a query that counts itself. They go by the number in ukbenchNNNNN.jpg,
    /// or by row where no item has such a name. The benchmark's score is four times the recall at 4.
    /// </summary>
    public static GroundTruth UkBench(IReadOnlyList<string?> names)
    {
        int?[] numbers = [.. names.Select(name => UkBenchNumber(Stem(name)))];
        if (Array.TrueForAll(numbers, number => number is null))
        {
            numbers = names.Count % UkBenchGroupSize == 0
                ? [.. Enumerable.Range(0, names.Count).Select(row => (int?)row)]
                : throw new InvalidDataException(
                    $"UKBench items come in fours, but there are {names.Count}, none named like ukbench00000.jpg");
        }

        GroundTruth groups = Labels(
            Array.ConvertAll(numbers, number => (number / UkBenchGroupSize)?.ToString(CultureInfo.InvariantCulture)));
        return groups with { Queries = [.. groups.Queries.Select(query => query with { Ignored = [] })] };
    }

    /// <summary>A file's name without folders and extensions, so that a photo and a file of its features match.</summary>
    public static string? Stem(string? name) => name?[(name.LastIndexOfAny(['/', '\\']) + 1)..].Split('.')[0];

    /// <summary>The rows that bear each key.</summary>
    public static Dictionary<string, int[]> Group(IReadOnlyList<string?> keys) => Enumerable.Range(0, keys.Count)
        .Where(row => keys[row] is not null)
        .GroupBy(row => keys[row]!, StringComparer.Ordinal)
        .ToDictionary(group => group.Key, group => group.ToArray(), StringComparer.Ordinal);

    private static int? UkBenchNumber(string? stem)
    {
        const string Prefix = "ukbench";
        return stem is not null && stem.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)
            && int.TryParse(stem.AsSpan(Prefix.Length), NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;
    }
}
