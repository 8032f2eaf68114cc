using System.CommandLine;
using System.Globalization;

namespace SahFast.Cli.Commands;

/// <summary>Options that take several values in one word.</summary>
internal static class ListOptions
{
    public static Option<int[]?> WholeNumbers(string name, string helpName, string description, int maximum) => List<int>(
        name, helpName, description, $"whole numbers from 1 to {maximum}", text =>
            int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= 1 && value <= maximum ? value : null);

    /// <summary>An option that takes values separated by commas. Repeats are dropped.</summary>
    public static Option<T[]?> List<T>(string name, string helpName, string description, string wanted, Func<string, T?> parse)
        where T : struct => Parameters.Parsed(name, helpName, description, $"{wanted}, separated by commas", text =>
            Array.ConvertAll(text.Split(',', StringSplitOptions.TrimEntries), part => parse(part)) is var values
                && values.All(value => value.HasValue)
                ? values.Select(value => value!.Value).Distinct().ToArray()
                : null);

    /// <summary>The parser gives a list that was left out as empty, not as null.</summary>
    public static T[] ListOr<T>(this CommandContext context, Option<T[]?> option, T[] fallback) =>
        context.Get(option) is { Length: > 0 } given ? given : fallback;
}
