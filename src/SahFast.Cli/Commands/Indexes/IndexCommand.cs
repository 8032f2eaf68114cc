using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class IndexCommand : Subcommand
{
    private readonly Argument<string[]> _input = Parameters.Paths("INPUT", InputOptions.Description);
    private readonly Option<string> _output = Parameters.Output("INDEX.sahx", "The index to write.");
    private readonly Option<string?> _model = Parameters.Text(
        "--model", "MODEL", "A model, or an index that holds one. Default: train on INPUT.");
    private readonly Option<bool> _keepVectors = Parameters.Flag(
        "--keep-vectors", "Keep compact vectors too, for --score exact. The default for photos.");
    private readonly Option<bool> _codesOnly = Parameters.Flag(
        "--codes-only", "For photos, keep no vectors: a smaller index, with no rescoring.");
    private readonly Option<bool> _multiIndex = CompactCommand.CreateMultiIndexOption();
    private readonly Option<Shard?> _shard = Shard.CreateOption();
    private readonly ItemOptions _items = new("row numbers");
    private readonly CodeOptions _codes = new();
    private readonly TrainingArguments _training = new();
    private readonly InputOptions _inputs = new();
    private readonly PhotoIndexing _photos;

    public IndexCommand()
        : base(
            "index",
            "Encode items and write an index of them, training a model first unless one is given.",
            "sahfast index vectors.npy -o vectors.sahx --bits 64 --names names.txt",
            "sahfast index photos -o pictures.sahx",
            "sahfast index --codes codes.npy -o codes.sahx --multi-index")
    {
        _photos = new PhotoIndexing(_training, _shard, _multiIndex);
        Add(_input);
        Array.ForEach([_output, _model, .. _items.Options, _keepVectors, _codesOnly, .. _photos.Options, _multiIndex, _shard], Add);
        _codes.AddTo(this);
        _training.AddTo(this);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        (string[] paths, string? modelPath, string output) = (context.Get(_input), context.Get(_model), context.Require(_output));
        string? codesPath = _codes.Choose(context, paths.Length > 0, "INPUT");
        context.Refuse("is for training, and cannot go with --model", modelPath is null ? [] : _training.Options);
        context.Refuse("cannot go with --codes",
            codesPath is null ? [] : [_keepVectors, .. _training.Options.Where(option => option != _training.Bits)]);

        // The model may come from the index that is being made anew.
        OutputFile.Check(
            output, [.. paths, codesPath, modelPath is not null && StoredFile.IsIndex(modelPath) ? null : modelPath, .. _items.Paths(context)]);
        HashModel? model = modelPath is null ? null : StoredFile.LoadModel(modelPath);
        context.Refuse("cannot go with --keep-vectors", context.Has(_keepVectors) ? [_codesOnly] : []);
        using Input? input = paths.Length == 0 ? null : _inputs.Open(context, paths, InputRole.Items, model);

        // Photos that are given other names or ids cannot be matched with their files again.
        if (input is PhotoInput photos && !_items.Options.Any(context.Has))
        {
            _photos.Update(photos, output, model, context.Get(_codesOnly) ? false : context.Get(_keepVectors) ? true : null, context);
            return;
        }

        context.Refuse("is for photos that are named by their paths", _photos.Options);
        using HashIndex index = input is null ? FromCodes(model, context) : FromInput(input, model, context);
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
        context.Get(_shard)?.RecordIn(index);
        labels.AddCodes(index, codes, (context.Get(_shard) ?? Shard.Whole).Of(codes.Count), context);
        return index;
    }

    private HashIndex FromInput(Input input, HashModel? model, CommandContext context)
    {
        ItemLabels labels = _items.Read(context, input);
        if (model is null && context.Has(_shard))
        {
            context.Warn("each shard is training on the whole input; train once and give --model");
        }

        model ??= _training.Train(input, context);
        var index = new HashIndex(model, context.Get(_keepVectors) || (input is PhotoInput && !context.Get(_codesOnly)));
        IndexedItems.Remember(index, input.Path);
        context.Get(_shard)?.RecordIn(index);
        labels.AddInput(index, model, input, (context.Get(_shard) ?? Shard.Whole).Of(input.Count), context);
        return index;
    }
}
