using System.CommandLine;
using System.Globalization;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Graphs;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The part of <c>duplicates</c> for embeddings and codes: groups that near pairs link.</summary>
/// <param name="similarity">The command's option, which here is a cosine.</param>
/// <param name="json">The command's option.</param>
internal sealed class VectorDuplicates(Option<double?> similarity, Option<bool> json)
{
    private const double DefaultCosine = 0.95;

    private readonly Option<float?> _radius = NeighboursCommand.CreateRadiusOption(
        $"For an index or a file of vectors: the greatest distance. Default: a cosine of {DefaultCosine}, or 0 under another metric.");

    private readonly WhereOptions _where = new("For an index of vectors: compare only");

    public Option[] Options => [_radius, .. _where.Options];

    /// <summary>Does the command's work, unless it was given photos.</summary>
    public bool TryRun(Command command, string[] paths, CommandContext context)
    {
        string? path = paths is [var only] && File.Exists(InputPath.Parse(only).File) ? only : null;
        bool isStored = File.Exists(path) && (StoredFile.IsIndex(path) || StoredFile.IsModel(path));
        using HashIndex? stored = isStored ? StoredFile.OpenIndex(path!) : null;
        if (path is null || PhotoLibrary.Of(stored) is not null)
        {
            context.Refuse("is for one index or file of vectors, not for photos", Options);
            return false;
        }

        context.Refuse($"is for photos, and {path} is no index of them", command.Options.Except([.. Options, similarity, json]));
        context.Refuse("cannot go with --radius", context.Has(_radius) ? [similarity] : []);
        context.Refuse("cannot be above 1", context.Get(similarity) > 1 ? [similarity] : []);
        using HashIndex? built = stored is null ? IndexOf(path, context) : null;
        HashIndex index = stored ?? built!;
        float radius = RadiusFor(index, context);
        var options = new SearchOptions { Where = _where.Read(context, index) };
        long[][] groups = NearPairs.Group(index, radius, options, context.Threads, context.Progress, context.Cancellation);
        Print(groups, index, context);
        long grouped = groups.Sum(group => (long)group.Length);
        context.Note(string.Create(
            CultureInfo.InvariantCulture,
            $"{groups.Length} groups hold {grouped} of the {index.Count} items, within --radius {radius:G6}"));
        return true;
    }

    private HashIndex IndexOf(string path, CommandContext context)
    {
        using var input = new VectorInput(path, VectorFile.Open(path, InputOptions.Reading(context)));
        var options = new RecallOptions { Metric = context.Has(_radius) ? Metric.Euclidean : Metric.Cosine, Threads = context.Threads };
        float[] vectors = input.LoadAll(context);
        return Failures.Blame(path, () =>
            HashIndex.Build(new ItemBatch { Vectors = vectors }, input.File.Dimension, options, context.Progress, context.Cancellation));
    }

    private float RadiusFor(HashIndex index, CommandContext context)
    {
        Metric? metric = index.Model?.Metric;
        context.Refuse("needs an index with the cosine metric; for this one give --radius", metric == Metric.Cosine ? [] : [similarity]);
        return context.Get(_radius) is { } radius ? NeighboursCommand.Checked(radius, index) : metric switch
        {
            Metric.Cosine => (float)(1 - (context.Get(similarity) ?? DefaultCosine)),
            Metric.Dot => throw new UsageException("under the dot metric, give --radius: minus the least product of two copies"),
            _ => 0,
        };
    }

    private void Print(long[][] groups, HashIndex index, CommandContext context)
    {
        using JsonOutput? lines = context.Get(json) ? new JsonOutput(context) : null;
        foreach ((int number, long[] group) in groups.Index())
        {
            if (lines is null)
            {
                context.Output.WriteLine($"group {number}");
                Array.ForEach(group, id => context.Output.WriteLine($"{id,12}  {Quote.Printable(index.GetName(id) ?? "")}".TrimEnd()));
                continue;
            }

            lines.WriteLine(writer =>
            {
                writer.WriteNumber("group", number);
                writer.WriteStartArray("items");
                foreach (long id in group)
                {
                    writer.WriteStartObject();
                    writer.WriteNumber("id", id);
                    if (index.GetName(id) is { } name)
                    {
                        writer.WriteString("name", name);
                    }

                    writer.WriteEndObject();
                }

                writer.WriteEndArray();
            });
        }
    }
}
