using System.CommandLine;
using System.Globalization;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Graphs;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class NeighboursCommand : Subcommand
{
    private const int DefaultNeighbours = 15;

    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index.");
    private readonly Option<int?> _k = Parameters.Integer(
        "-k", "N", $"The neighbours of an item, besides itself. Default: {DefaultNeighbours}.", 1);
    private readonly Option<float?> _radius = CreateRadiusOption("Instead, every pair of items at a distance of R or less, once.");
    private readonly WhereOptions _where = new("Take only");
    private readonly Option<string> _output = Parameters.Output(
        "FILE.npz", "Write arrays: ids, indices and distances, as UMAP takes them; with --radius, first, second and distances.");
    private readonly Option<bool> _json = Parameters.Flag("--json", "Print JSON in place of two ids and a distance a line.");

    public NeighboursCommand()
        : base(
            "neighbours",
            "Find each item's nearest others, or all the pairs of items within a distance.",
            "sahfast neighbours items.sahx -k 15 -o graph.npz",
            "sahfast neighbours items.sahx --radius 0.05 --json")
    {
        _output.Required = false;
        Add(_index);
        Array.ForEach<Option>([_k, _radius, .. _where.Options, _output, _json], Add);
    }

    public static Option<float?> CreateRadiusOption(string description) => Parameters.Parsed<float?>(
        "--radius", "R", description, "a number",
        text => float.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out float r) && float.IsFinite(r) ? r : null);

    public static float Checked(float radius, HashIndex index) => radius >= 0 || index.Model?.Metric == Metric.Dot
        ? radius
        : throw new UsageException("--radius takes a number, 0 or above, except under the dot metric");

    public override void Run(CommandContext context)
    {
        (string path, string? output) = (context.Get(_index), context.Get(_output));
        context.Refuse("cannot go with --radius", context.Has(_radius) ? [_k] : []);
        context.Refuse("cannot go with --output", output is null ? [] : [_json]);
        OutputFile.CheckAll([output], path);
        using HashIndex index = StoredFile.OpenIndex(path);
        var options = new SearchOptions { Where = _where.Read(context, index) };
        try
        {
            if (context.Get(_radius) is { } radius)
            {
                radius = Checked(radius, index);
                Write(NearPairs.Find(index, radius, options, context.Threads, context.Progress, context.Cancellation), context);
            }
            else
            {
                int k = context.Get(_k) ?? DefaultNeighbours;
                Write(NeighbourGraph.Build(index, k, options, context.Threads, context.Progress, context.Cancellation), context);
            }
        }
        catch (InsufficientMemoryException exception)
        {
            throw new InvalidDataException($"{path}: {exception.Message}", exception);
        }
    }

    private void Write(NearPair[] pairs, CommandContext context)
    {
        if (context.Get(_output) is { } output)
        {
            NpyWriter.SaveArchive(output, archive =>
            {
                archive.Add<long>("first", Array.ConvertAll(pairs, pair => pair.First), pairs.Length);
                archive.Add<long>("second", Array.ConvertAll(pairs, pair => pair.Second), pairs.Length);
                archive.Add<float>("distances", Array.ConvertAll(pairs, pair => pair.Distance), pairs.Length);
            });
        }
        else
        {
            Print(pairs.Select(pair => (pair.First, pair.Second, pair.Distance)), context);
        }

        context.Note($"{pairs.Length} pairs");
    }

    private void Write(NeighbourGraph graph, CommandContext context)
    {
        (int rows, int width) = (graph.Ids.Length, graph.Width);
        if (context.Get(_output) is { } output)
        {
            NpyWriter.SaveArchive(output, archive =>
            {
                archive.Add("ids", graph.Ids.Span, rows);
                archive.Add("indices", graph.Neighbours.Span, rows, width);
                archive.Add("distances", graph.Distances.Span, rows, width);
            });
            context.Note($"wrote {output}: {rows} items, each with itself and {Math.Max(0, width - 1)} others");
            return;
        }

        Print(
            Enumerable.Range(0, rows * width).Where(at => at % width > 0 && graph.Neighbours.Span[at] >= 0)
                .Select(at => (graph.Ids.Span[at / width], graph.Ids.Span[graph.Neighbours.Span[at]], graph.Distances.Span[at])),
            context);
    }

    private void Print(IEnumerable<(long First, long Second, float Distance)> edges, CommandContext context)
    {
        using JsonOutput? json = context.Get(_json) ? new JsonOutput(context) : null;
        foreach ((long first, long second, float distance) in edges)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (json is null)
            {
                context.Output.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{first}\t{second}\t{distance:G6}"));
                continue;
            }

            json.WriteLine(writer =>
            {
                writer.WriteNumber("first", first);
                writer.WriteNumber("second", second);
                writer.WriteNumber("distance", Math.Clamp(distance, float.MinValue, float.MaxValue));
            });
        }
    }
}
