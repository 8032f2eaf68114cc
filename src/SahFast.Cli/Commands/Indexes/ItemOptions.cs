using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Records;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The options with which <c>index</c> and <c>add</c> say what their items are called, and what fields they have.</summary>
internal sealed class ItemOptions(string defaultIds)
{
    private readonly Option<string?> _names = Parameters.Text(
        "--names", "FILE", "A name for each item: a list, FILE:COLUMN of a table or a folder of them, or :COLUMN of the input.");
    private readonly Option<string?> _ids = Parameters.Text(
        "--ids", "FILE", $"A 64-bit id for each item, given as --names is. Default: {defaultIds}.");
    private readonly FieldOptions _fields = new();
    private readonly KeywordArguments _keywords = new();

    public Option[] Keys => [_names, _ids];

    public Option[] Options => [.. Keys, _fields.Option, .. _keywords.Options];

    public static IReadOnlyDictionary<string, FieldType> FieldsOf(HashIndex index)
    {
        using IndexSnapshot snapshot = index.Snapshot();
        return snapshot.Fields;
    }

    public IEnumerable<string?> Paths(CommandContext context) => [context.Get(_names), context.Get(_ids), .. _fields.Paths(context)];

    /// <summary>The labels of an input's items.</summary>
    public ItemLabels Read(CommandContext context, Input input, HashIndex? existing = null, bool replace = false) =>
        Read(context, input.Count, input.Names, existing, replace, input.Sources);

    /// <summary>Reads and checks the lists, so that a fault in them shows before any long work.</summary>
    public ItemLabels Read(
        CommandContext context,
        long count,
        IReadOnlyList<string>? fileNames,
        HashIndex? existing = null,
        bool replace = false,
        string[]? inputFiles = null)
    {
        ReadOptions reading = InputOptions.Reading(context);
        string?[]? names = context.Get(_names) is { } namesPath
            ? ListFile.ReadNamesAcross(Resolve(namesPath, inputFiles), count, reading)
            : fileNames?.ToArray();
        ItemFields fields = _fields.Open(context, count, inputFiles, existing is null ? null : FieldsOf(existing));
        fields.Keywords = _keywords.Read(context, existing, fields.Types);
        if (context.Get(_ids) is not { } idsPath)
        {
            return replace
                ? ByName(names!, context.Get(_names)!, existing!, fields)
                : new ItemLabels(null, existing?.NextId ?? 0, names, fields);
        }

        long[] ids = ListFile.ReadIdsAcross(Resolve(idsPath, inputFiles), count, reading);
        if (!replace)
        {
            RequireNew(ids, idsPath, existing);
        }

        return new ItemLabels(ids, 0, names, fields);
    }

    private static ItemLabels ByName(string?[] names, string path, HashIndex index, ItemFields fields)
    {
        try
        {
            (long[] ids, List<long> replaced) = index.ResolveNames(names);
            return new ItemLabels(ids, 0, names, fields) { Replaced = [.. replaced] };
        }
        catch (ArgumentException exception)
        {
            throw new InvalidDataException($"{path}: {exception.Message}", exception);
        }
    }

    // :COLUMN is that column of each of the input's own files, and so is a column of any one of its shards.
    private static string[] Resolve(string list, string[]? inputFiles)
    {
        InputPath path = InputPath.Parse(list);
        if (list.StartsWith(':') && !File.Exists(list))
        {
            return inputFiles?.Select(file => file + list).ToArray()
                ?? throw new UsageException($"with --codes, give '{list}' as FILE{list}");
        }

        return inputFiles?.Contains(path.File) == true ? [.. inputFiles.Select(file => (path with { File = file }).ToString())] : [list];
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
