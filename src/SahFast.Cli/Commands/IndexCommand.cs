using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class IndexCommand : Subcommand
{
    private readonly Argument<string?> _input = Parameters.OptionalPath("INPUT", InputOptions.Description);
    private readonly Option<string> _output = Parameters.Output("INDEX.sahx", "The index to write.");
    private readonly Option<string?> _model = Parameters.Text("--model", "MODEL", "A model, or an index that holds one. Default: train on INPUT.");
    private readonly Option<bool> _keepVectors = Parameters.Flag("--keep-vectors", "Keep compact vectors too, for --score exact.");
    private readonly Option<bool> _multiIndex = CompactCommand.CreateMultiIndexOption();
    private readonly Option<Shard?> _shard = Shard.CreateOption();
    private readonly ItemOptions _items = new("row numbers");
    private readonly CodeOptions _codes = new();
    private readonly TrainingArguments _training = new();
    private readonly InputOptions _inputs = new();

    public IndexCommand()
        : base(
            "index",
            "Encode items and write an index of them, training a model first unless one is given.",
            "sahfast index vectors.npy -o vectors.sahx --bits 64 --names names.txt",
            "sahfast index --codes codes.npy -o codes.sahx --multi-index")
    {
        Add(_input);
        Array.ForEach([_output, _model, .. _items.Options, _keepVectors, _multiIndex, _shard], Add);
        _codes.AddTo(this);
        _training.AddTo(this);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        (string? path, string? modelPath, string output) = (context.Get(_input), context.Get(_model), context.Require(_output));
        string? codesPath = _codes.Choose(context, path is not null, "INPUT");
        context.Refuse("is for training, and cannot go with --model", modelPath is null ? [] : _training.Options);
        context.Refuse("cannot go with --codes", codesPath is null ? [] : [_keepVectors, .. _training.Options.Where(option => option != _training.Bits)]);

        // The model may come from the index that is being made anew.
        OutputFile.Check(output, [path, codesPath, modelPath is not null && StoredFile.IsIndex(modelPath) ? null : modelPath, .. _items.Paths(context)]);
        HashModel? model = modelPath is null ? null : StoredFile.LoadModel(modelPath);
        using HashIndex index = path is null ? FromCodes(model, context) : FromInput(path, model, context);
        if (context.Get(_multiIndex))
        {
            index.BuildMultiIndex(context.Cancellation);
        }

        index.Save(output, context.Cancellation);
        context.Note($"wrote {output}: {index.Count} items of {index.Bits} bits");
    }

    private HashIndex FromCodes(HashModel? model, CommandContext context)
    {
        using CodeFile codes = _codes.Open(context, model?.Bits ?? context.Get(_training.Bits));
        ItemLabels labels = _items.Read(context, codes.Count, null);
        HashIndex index = model is null ? new HashIndex(codes.Bits) : new HashIndex(model);
        labels.AddCodes(index, codes, (context.Get(_shard) ?? Shard.Whole).Of(codes.Count), context);
        return index;
    }

    private HashIndex FromInput(string path, HashModel? model, CommandContext context)
    {
        using Input input = _inputs.Open(context, path, InputRole.Items, model);
        ItemLabels labels = _items.Read(context, input.Count, input.Names);
        if (model is null && context.Has(_shard))
        {
            context.Warn("each shard is training on the whole input; train once and give --model");
        }

        model ??= _training.Train(input, context);
        var index = new HashIndex(model, context.Get(_keepVectors));
        labels.AddInput(index, model, input, (context.Get(_shard) ?? Shard.Whole).Of(input.Count), context);
        return index;
    }
}
