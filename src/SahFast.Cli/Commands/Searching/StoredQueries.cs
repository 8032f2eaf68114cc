using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Cli.Pages;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The options by which an index's own items are the queries.</summary>
internal sealed class StoredQueries
{
    private readonly Option<string[]> _ids = Parameters.Repeatable(
        "--like", "ID", "In place of QUERIES, a stored item, which is left out of its hits.");
    private readonly Option<string[]> _names = Parameters.Repeatable("--like-name", "NAME", "The same, by name.");

    public Option[] Options => [_ids, _names];

    /// <summary>Without kept vectors, a Hamming index has only an item's code to search by.</summary>
    public static bool AreCodes(HashIndex index) => !index.KeepsVectors && index.Supports(Score.Hamming);

    public bool AreGiven(CommandContext context) => Options.Any(context.Has);

    /// <summary>The queries by id come first. All are checked before any is searched.</summary>
    public IEnumerable<QueryResult> Search(QueryRunner runner, HashIndex index, string path, CommandContext context)
    {
        long[] ids = Array.ConvertAll(context.Get(_ids) ?? [], text => ItemKeys.ParseId(text, "a name goes after --like-name"));
        string[] names = context.Get(_names) ?? [];
        if ((ids.Where(id => !index.Contains(id)).Select(id => $"no item has the id {id}").FirstOrDefault()
            ?? ItemKeys.Absent(index, names)) is { } absent)
        {
            throw new InvalidDataException($"{path}: {absent}");
        }

        return ids.Concat(names.Select(name => index.IdsOf(name).Ids[0]))
            .Select((id, query) => new QueryResult(query, null, runner.SearchLike(id)) { Item = id });
    }
}
