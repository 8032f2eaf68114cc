using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The options with which <c>index</c> and <c>add</c> say what their items are called.</summary>
internal sealed class ItemOptions(string defaultIds)
{
    private readonly Option<string?> _names = Parameters.Text(
        "--names", "FILE", "A name for each item: a list, or FILE:COLUMN of a table.");
    private readonly Option<string?> _ids = Parameters.Text("--ids", "FILE", $"A 64-bit id for each item. Default: {defaultIds}.");

    public Option[] Options => [_names, _ids];

    public bool HasIds(CommandContext context) => context.Has(_ids);

    public IEnumerable<string?> Paths(CommandContext context) => [context.Get(_names), context.Get(_ids)];

    /// <summary>The labels of an input's items.</summary>
    public ItemLabels Read(CommandContext context, Input input, HashIndex? existing = null, bool replace = false) =>
        Read(context, input.Count, input.Names, existing, replace);

    /// <summary>Reads and checks the lists, so that a fault in them shows before any long work.</summary>
    public ItemLabels Read(
        CommandContext context, long count, IReadOnlyList<string>? fileNames, HashIndex? existing = null, bool replace = false)
    {
        ReadOptions reading = InputOptions.Reading(context);
        string[]? names = context.Get(_names) is { } namesPath ? ListFile.ReadNames(namesPath, count, reading) : fileNames?.ToArray();
        if (context.Get(_ids) is not { } idsPath)
        {
            return new ItemLabels(null, existing?.NextId ?? 0, names);
        }

        long[] ids = ListFile.ReadIds(idsPath, count, reading);
        if (!replace)
        {
            RequireNew(ids, idsPath, existing);
        }

        return new ItemLabels(ids, 0, names);
    }

    private static void RequireNew(long[] ids, string path, HashIndex? existing)
    {
        long[] sorted = [.. ids];
        Array.Sort(sorted);
        for (int at = 0; at < sorted.Length; at++)
        {
            if (at > 0 && sorted[at] == sorted[at - 1])
            {
                (int first, int last) = (Array.IndexOf(ids, sorted[at]), Array.LastIndexOf(ids, sorted[at]));
                throw new InvalidDataException($"{path}: id {sorted[at]} is given to both item {first} and item {last} (counted from 0)");
            }

            if (existing?.Contains(sorted[at]) == true)
            {
                throw new InvalidDataException($"{path}: id {sorted[at]} is already in the index; give --replace to replace it");
            }
        }
    }
}
