using System.CommandLine;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class CreateCommand : Subcommand
{
    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to make. It must not exist.");
    private readonly Option<int?> _dimension = Parameters.Integer("--dimension", "D", "The length of a vector.", 1, Limits.MaxDimension);
    private readonly Option<Metric?> _metric = Parameters.Choice<Metric>("--metric", "What makes vectors near. Default: euclidean.");
    private readonly Option<double?> _recall = RecallArguments.CreateOption("The share of the true neighbours to find. Default: 0.95.");
    private readonly Option<IndexPreference?> _prefer = RecallArguments.CreatePreferOption();

    public CreateCommand()
        : base(
            "create",
            "Make an empty index of vectors, which trains itself as items are added.",
            "sahfast create items.sahx --dimension 384 --metric cosine")
    {
        _dimension.Required = true;
        Add(_index);
        Array.ForEach<Option>([_dimension, _metric, _recall, _prefer], Add);
    }

    public override void Run(CommandContext context)
    {
        string path = context.Get(_index);
        if (Path.Exists(path))
        {
            throw new IOException($"{path}: exists already; add to it, or remove it first");
        }

        OutputFile.Check(path);
        var options = new RecallOptions { Metric = context.Get(_metric) ?? Metric.Euclidean };
        options = options with { Recall = context.Get(_recall) ?? options.Recall, Prefer = context.Get(_prefer) ?? options.Prefer };
        using var index = HashIndex.Create(context.Get(_dimension)!.Value, options);
        index.Save(path, context.Cancellation);
        context.Note($"wrote {path}: 0 items");
    }
}
