using SahFast.Cli.Inputs;
using SahFast.Experiments;
using SahFast.Imaging;
using SahFast.Imaging.Folders;
using SahFast.LinearAlgebra;

namespace SahFast.Cli.Commands;

/// <summary>Reads the inputs of a comparison into what an experiment takes.</summary>
/// <param name="context">The running command.</param>
/// <param name="items">The collection.</param>
/// <param name="extractor">Takes the features of photos; null where the items are not photos.</param>
internal sealed class ComparisonInputs(CommandContext context, Input items, FeatureExtractor? extractor)
{
    private (Material Material, int[] Kept)? _items;

    public Input? Training { get; init; }

    public Input? Distractors { get; init; }

    /// <summary>The most items to train on.</summary>
    public int? Samples { get; init; }

    /// <summary>The items, and which rows of their input they are: a photo may be skipped.</summary>
    public (Material Material, int[] Kept) Items => _items ??= Read(items);

    /// <summary>
    /// The data, and the plan less any query that was skipped. Without <paramref name="queries"/>, the plan's rows are items.
    /// </summary>
    public (ExperimentData Data, QueryPlan Plan) Read(Input? queries, QueryPlan plan)
    {
        Material collection = Distractors is null ? Items.Material : Material.Join(Items.Material, ReadLikeItems(Distractors).Material);
        Material training = Training is null ? Items.Material : ReadLikeItems(Training).Material;
        training = Samples < training.Count ? training.Select(new SeededRandom(0).Sample(training.Count, Samples.Value)) : training;
        if (queries is not PhotoInput photos)
        {
            return (new ExperimentData(training, collection, queries is null ? null : ReadLikeItems(queries).Material.Select(plan.Rows)),
                plan);
        }

        (Material asked, int[] kept) = ReadLikeItems(context.Own(photos.Select(plan.Queries)));
        return (new ExperimentData(training, collection, asked), plan.Select(kept));
    }

    private static string Describe(Input input, Material material) =>
        input is PhotoInput
            ? "photos"
            : $"{(material.Sets is null ? "vectors" : "sets of local features")} of {material.Dimension} dimensions";

    private (Material Material, int[] Kept) ReadLikeItems(Input input)
    {
        string wanted = Describe(items, Items.Material);
        if (input is PhotoInput && extractor is null)
        {
            throw new InvalidDataException($"{input.Path}: holds photos, and {items.Path} holds {wanted}");
        }

        (Material material, int[] kept) = Read(input);
        return Describe(input, material) is var found && found == wanted
            ? (material, kept)
            : throw new InvalidDataException($"{input.Path}: holds {found}, and {items.Path} holds {wanted}");
    }

    private (Material Material, int[] Kept) Read(Input input)
    {
        int[] rows = [.. Enumerable.Range(0, input.Catalogue().Count)];
        if (input is not PhotoInput photos)
        {
            return (input is VectorInput vectors
                ? new Material(new Matrix<float>(vectors.LoadAll(context), rows.Length, vectors.File.Dimension))
                : new Material(((SetInput)input).Sets), rows);
        }

        var run = new PhotoRun(extractor!, new Workers(context.Threads, context.Cancellation), context.Progress)
        {
            Spill = context.Own(FeatureSpill.Temporary()),
        };
        var sets = new PhotoTraining(photos.Folder, run);
        photos.Finish(run, context);
        return (new Material(sets), Array.ConvertAll(sets.Photos, photo => photo.Position));
    }
}
