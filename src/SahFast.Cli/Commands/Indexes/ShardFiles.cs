using System.Globalization;
using System.Text.RegularExpressions;
using SahFast.Formats;

namespace SahFast.Cli.Commands;

/// <summary>What can be told of shards that do not record which part they are: arrays, and the indexes of version 0.1.</summary>
internal static partial class ShardFiles
{
    // Numbers that leave out more than this, and more than there are files, are taken for dates or row offsets.
    private const int MostMissing = 16;

    // Shorter arrays, the empty ones above all, can be equal by chance.
    private const int ShortestCopy = 256;
    private const int ComparedBytes = 1 << 14;

    /// <summary>A shell expands codes-*.npy with 10 before 2, which would renumber the rows.</summary>
    public static void CheckOrder(string[] paths, Action<string> report)
    {
        long[] numbers = Numbers(paths);
        for (int next = 1; next < numbers.Length; next++)
        {
            if (numbers[next] < numbers[next - 1])
            {
                report($"{paths[next - 1]} comes before {paths[next]}, and rows are joined in the order given");
                return;
            }
        }
    }

    /// <summary>Looks for gaps in names such as part-3.npy, and for a missing end in names such as part-3-of-8.npy.</summary>
    public static void CheckNumbers(string[] paths, Action<string> report)
    {
        long[] numbers = Numbers(paths);
        if (numbers.Length == 0)
        {
            return;
        }

        if (numbers.CountBy(number => number).FirstOrDefault(number => number.Value > 1) is { Value: > 1 } repeated)
        {
            report($"by the files' names, shard {repeated.Key} is repeated");
        }

        long total = Total().Match(Path.GetFileName(paths[0])) is { Success: true } match ? Parse(match.Groups[1].Value) : 0;
        long first = total > 0 && numbers.Max() == total ? 1 : 0;
        long count = Math.Max(total, numbers.Max() + 1 - first);
        if (count - numbers.Length > Math.Max(MostMissing, numbers.Length))
        {
            first = numbers.Min();
            count = numbers.Max() + 1 - first;
        }

        if (count - numbers.Length <= Math.Max(MostMissing, numbers.Length)
            && Enumerable.Range(0, (int)count).Select(number => first + number).Except(numbers).ToArray() is [_, ..] missing)
        {
            report($"by the files' names, missing shard{(missing.Length > 1 ? "s" : "")} {string.Join(", ", missing)}");
        }
    }

    /// <summary>Two jobs that were given the same --shard write the same bytes.</summary>
    public static void CheckCopies(string[] paths, Action<string> report)
    {
        var seen = new Dictionary<string, string>();
        foreach (string path in paths)
        {
            byte[] head = FileSource.Head(InputPath.Parse(path).File, ComparedBytes);
            string key = Convert.ToBase64String(head);
            if (head.Length >= ShortestCopy && !seen.TryAdd(key, path))
            {
                report($"{path}: starts with the same rows as {seen[key]}, so a shard seems to be repeated");
            }
        }
    }

    /// <summary>Each path's number, if the paths differ in one number and nothing else.</summary>
    private static long[] Numbers(string[] paths)
    {
        if (paths.DistinctBy(path => Number().Replace(path, "0")).Count() > 1)
        {
            return [];
        }

        long[][] fields = [.. paths.Select(path => Number().Matches(path).Select(match => Parse(match.Value)).ToArray())];
        long[][] varying =
        [
            .. Enumerable.Range(0, fields[0].Length)
                .Select(field => fields.Select(numbers => numbers[field]).ToArray())
                .Where(column => column.Distinct().Count() > 1),
        ];
        return varying is [var only] ? only : [];
    }

    private static long Parse(string digits) => long.Parse(digits, CultureInfo.InvariantCulture);

    [GeneratedRegex("[0-9]{1,18}")]
    private static partial Regex Number();

    [GeneratedRegex("[0-9][-_.]?of[-_.]?([0-9]{1,18})")]
    private static partial Regex Total();
}
