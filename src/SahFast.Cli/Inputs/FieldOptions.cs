using System.CommandLine;
using SahFast.DataFiles.Fields;
using SahFast.Formats;
using SahFast.Records;
using SahFast.Words;

namespace SahFast.Cli.Inputs;

/// <summary>The option that names the columns which become items' fields.</summary>
internal sealed class FieldOptions
{
    public Option<string[]> Option { get; } = Parameters.Repeatable(
        "--fields", "[FILE]:A,B",
        "Columns to keep as fields, for --where and --select: of a table with a row for each item, or of the input.");

    public IEnumerable<string> Paths(CommandContext context) => Given(context).Select(given => given.File).OfType<string>();

    /// <summary>Reads the tables once, so that a fault in them shows before any long work.</summary>
    /// <param name="context">The command.</param>
    /// <param name="count">The number of items.</param>
    /// <param name="inputFiles">The input's files, if it has any.</param>
    /// <param name="known">The types of the fields that the index has.</param>
    public ItemFields Open(CommandContext context, long count, string[]? inputFiles, IReadOnlyDictionary<string, FieldType>? known)
    {
        (string? File, string[] Names)[] given = [.. Given(context)];
        if (given.SelectMany(part => part.Names).CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new UsageException($"--fields names {Quote.Of(repeated)} twice");
        }

        return new ItemFields(Array.ConvertAll(given, part => FieldFile.Open(
            part.File is null || inputFiles?.Contains(part.File) == true
                ? inputFiles ?? throw new UsageException("here --fields needs a table's name, as FILE:A,B")
                : [part.File],
            part.Names,
            count,
            InputOptions.Reading(context),
            known)));
    }

    private static (string? File, string[] Names) Parse(string text)
    {
        int colon = text.StartsWith(':') ? 0 : text.LastIndexOf(':');
        string[] names = text[(colon + 1)..].Split(',', StringSplitOptions.TrimEntries);
        return Path.Exists(text) || names.Contains("")
            ? throw new UsageException($"--fields takes FILE:A,B, or :A,B for columns of the input, not '{text}'")
            : (colon > 0 ? text[..colon] : null, names);
    }

    private IEnumerable<(string? File, string[] Names)> Given(CommandContext context) => (context.Get(Option) ?? []).Select(Parse);
}

/// <summary>The fields of an input's items, by row.</summary>
internal sealed class ItemFields(FieldFile[] files) : IDisposable
{
    /// <summary>Declared before any value, since a batch may not show them.</summary>
    public KeyValuePair<string, FieldType>[] Types => [.. files.SelectMany(file => file.Names.Zip(file.Types, KeyValuePair.Create))];

    /// <summary>The index's new rules, if it is to get any.</summary>
    public KeywordRules? Keywords { get; set; }

    public FieldColumn[] Read(long first, int count) => [.. files.SelectMany(file => file.Read(first, count))];

    public void Dispose() => Array.ForEach(files, file => file.Dispose());
}
