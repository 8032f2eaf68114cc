using System.Globalization;
using SahFast.Formats;
using SahFast.Formats.Text;
using SahFast.Search;

namespace SahFast.Cli.Inputs;

/// <summary>The ids and names by which a command line points to stored items.</summary>
internal static class ItemKeys
{
    public static long ParseId(string text, string hint) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long id) ? id : throw new UsageException(
            $"'{text}' is not an id{(NumberText.IsDigits(text) ? ListFile.WhyNoId(text) : $"; {hint}")}");

    /// <summary>The names that were typed and those of a list, each once.</summary>
    public static string[] Names(string[]? typed, string? list, CommandContext context) =>
        [.. (typed ?? []).Union(list is null ? [] : ListFile.ReadNames(list, options: InputOptions.Reading(context)))];

    /// <summary>The ids of all the items with these names. It warns of names that no item has.</summary>
    public static IdSet IdsOf(HashIndex index, string path, string[] names, CommandContext context)
    {
        if (Absent(index, names) is { } absent)
        {
            context.Warn($"{path}: {absent}");
        }

        return index.IdsOf(names);
    }

    /// <summary>Says which names no item has, if there are any.</summary>
    public static string? Absent(HashIndex index, string[] names) => Array.FindAll(names, name => !index.TryGetId(name, out _)) switch
    {
        [] => null,
        [var only] => $"no item is named '{Quote.Printable(only)}'",
        var absent => $"no item has {absent.Length} of the {names.Length} names, such as '{Quote.Printable(absent[0])}'",
    };
}
