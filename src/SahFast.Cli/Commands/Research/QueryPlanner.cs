using System.Drawing;
using SahFast.Cli.Inputs;
using SahFast.Evaluation;
using SahFast.Formats;

namespace SahFast.Cli.Commands;

/// <summary>Fits each protocol to the user's items and queries. Without <paramref name="queries"/>, the queries are items.</summary>
internal sealed class QueryPlanner(Catalogue items, Catalogue? queries, CommandContext context)
{
    private Catalogue Askers => queries ?? items;

    public QueryPlan Euclidean(int neighbours) => neighbours < items.Count
        ? QueryPlan.Of(Enumerable.Range(0, Askers.Count), null, neighbours)
        : throw new InvalidDataException($"{items.Path}: has {items.Count} items, so all of them would be among {neighbours} neighbours");

    /// <summary>The file holds ids, a row for each query, or for at least the <paramref name="first"/> ones.</summary>
    public QueryPlan Neighbours(string path, int? columns, int? first)
    {
        using NumericArray array = ArrayFile.Open(path, InputOptions.Reading(context) with { Role = ArrayRole.Neighbours });
        if (array.Shape.Length > 2 || array.RowLength < (columns ?? 1))
        {
            throw array.Path.Error(
                $"holds {array}, where a row of {(columns is null ? "" : $"at least {columns} ")}ids for each query is wanted");
        }

        if (array.Rows != Askers.Count && !(first <= Math.Min(array.Rows, Askers.Count)))
        {
            throw array.Path.Error(
                $"has neighbours for {array.Rows} queries, and {Askers.Path} has {Askers.Count}; to take the first N of both, give "
                    + "--first N");
        }

        int[][] lists = [.. array.ReadAll<long>().Chunk(array.RowLength).Take(Askers.Count).Select((ids, query) =>
            ids.Take(columns ?? ids.Length)
                .Select(id => RowOf(id) ?? throw array.Path.Error($"row {query} names item {id}, which {items.Path} lacks")).ToArray())];
        return QueryPlan.Of(Enumerable.Range(0, lists.Length), Protocols.Neighbours(lists));
    }

    public QueryPlan Labels(string path, string? queryPath) => Classes(
        ListFile.ReadLabels(path, items.Count, InputOptions.Reading(context)),
        queryPath is null ? null : ListFile.ReadLabels(queryPath, Askers.Count, InputOptions.Reading(context)));

    public QueryPlan Folders() => Classes(FoldersOf(items), queries is null ? null : FoldersOf(queries));

    /// <summary>
    /// A protocol whose queries are items. Their own input may be the items again, or just the queries, or hold them by name.
    /// </summary>
    public QueryPlan Among(Func<IReadOnlyList<string?>, GroundTruth> protocol, bool needsNames)
    {
        GroundTruth truth = Failures.Blame(items.Path, () => protocol(needsNames ? NamesOf(items) : items.Names));
        int[] rows = truth.QueryItems!;
        if (queries is { HasNames: true } && items.HasNames)
        {
            return QueryPlan.Of(Find(rows.Select(row => Protocols.Stem(items.Names[row])!)), truth);
        }

        return Askers.Count == items.Count ? QueryPlan.Of(rows, truth)
            : Askers.Count == rows.Length ? QueryPlan.Of(Enumerable.Range(0, rows.Length), truth)
            : throw new InvalidDataException(
                $"{Askers.Path}: has {Askers.Count} rows; give one for each of the {rows.Length} queries, or of the {items.Count} items");
    }

    public QueryPlan Landmarks(string folder)
    {
        (GroundTruth truth, LandmarkQuery[] boxes) = LandmarkProtocol.Read(folder, NamesOf(items));
        if (Askers.ArePhotos)
        {
            return new QueryPlan([.. Find(boxes.Select(box => box.Photo)).Zip(boxes, (row, box) =>
                new PlannedQuery(row, Rectangle.Round(RectangleF.FromLTRB(box.Left, box.Top, box.Right, box.Bottom))))], truth);
        }

        return queries?.Count == boxes.Length
            ? QueryPlan.Of(Enumerable.Range(0, boxes.Length), truth)
            : throw new InvalidDataException(
                $"{folder}: its {boxes.Length} queries are crops; give as QUERIES the folder of photos, or features of the crops in the "
                    + "order of the query files");
    }

    private static IReadOnlyList<string?> NamesOf(Catalogue catalogue) => catalogue.HasNames
        ? catalogue.Names
        : throw new InvalidDataException(
            $"{catalogue.Path}: its items have no names, which this --truth goes by; give them with --names when indexing or comparing");

    private static string?[] FoldersOf(Catalogue catalogue) =>
        NamesOf(catalogue).Select(Protocols.FolderOf).ToArray() is var folders && folders.Any(folder => folder is not null)
        ? folders
        : throw new InvalidDataException($"{catalogue.Path}: no item lies in a subfolder, and --truth folders takes those for the classes");

    private static QueryPlan Classes(string?[] itemLabels, string?[]? queryLabels)
    {
        GroundTruth truth = Protocols.Labels(itemLabels, queryLabels);
        return QueryPlan.Of(truth.QueryItems ?? Enumerable.Range(0, truth.Queries.Count), truth);
    }

    // -1 is padding, unless it is an id.
    private int? RowOf(long id) =>
        (items.Ids is null ? id >= 0 && id < items.Count ? (int)id : -1 : Array.BinarySearch(items.Ids, id)) switch
        {
            >= 0 and int row => row,
            _ => id == -1 ? -1 : null,
        };

    private IEnumerable<int> Find(IEnumerable<string> stems)
    {
        Dictionary<string, int[]> rows = Protocols.Group([.. Askers.Names.Select(Protocols.Stem)]);
        return stems.Select(
            stem => rows.GetValueOrDefault(stem)?[0] ?? throw new InvalidDataException($"{Askers.Path}: lacks the query {stem}"));
    }
}
