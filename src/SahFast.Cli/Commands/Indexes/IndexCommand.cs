using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Search;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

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
    private readonly RecallArguments _recall;

    public IndexCommand()
        : base(
            "index",
            "Encode items and write an index of them, training a model first unless one is given.",
            "sahfast index vectors.npy -o vectors.sahx --recall 0.95 --metric cosine",
            "sahfast index vectors.npy -o vectors.sahx --bits 64 --names names.txt",
            "sahfast index photos -o pictures.sahx",
            "sahfast index --codes codes.npy -o codes.sahx --multi-index")
    {
        _photos = new PhotoIndexing(_training, _shard, _multiIndex);
        _recall = new RecallArguments(_training, _inputs);
        Add(_input);
        Array.ForEach([_output, .. _recall.Options, _model], Add);
        Array.ForEach([.. _items.Options, _keepVectors, _codesOnly, .. _photos.Options, _multiIndex, _shard], Add);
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
            codesPath is null ? [] : [_keepVectors, .. _recall.Options, .. _training.Options.Where(option => option != _training.Bits)]);
        context.Refuse("cannot go with --recall, which keeps vectors", context.Has(_recall.Recall) ? [_codesOnly] : []);
        _recall.Validate(context);

        // The model may come from the index that is being made anew.
        string? modelInput = modelPath is not null && StoredFile.IsIndex(modelPath) ? null : modelPath;
        OutputFile.Check(output, [.. paths, codesPath, modelInput, _recall.QueriesPath(context), .. _items.Paths(context)]);
        HashModel? model = modelPath is null ? null : StoredFile.LoadModel(modelPath);
        bool hasCells = model is null ? context.Has(_recall.Recall) || _training.AskForCells(context) : model.Cells > 0;
        context.Refuse(CompactCommand.NoTablesForCells, hasCells ? [_multiIndex] : []);
        context.Refuse("cannot go with --keep-vectors", context.Has(_keepVectors) ? [_codesOnly] : []);
        using Input? input = paths.Length == 0 ? null : _inputs.Open(context, paths, InputRole.Items, model);

        // Photos that are given other names or ids cannot be matched with their files again.
        if (input is PhotoInput photos && !_items.Options.Any(context.Has))
        {
            context.Refuse("is for vectors and sets; for photos give --method rbq", _recall.Recall);
            _photos.Update(photos, output, model, context.Get(_codesOnly) ? false : context.Get(_keepVectors) ? true : null, context);
            return;
        }

        context.Refuse("is for photos that are named by their paths", _photos.Options);
        if (input is null)
        {
            WriteCodes(model, output, context);
        }
        else
        {
            WriteInput(input, model, output, context);
        }
    }

    private static void TellDefaults(string output, CommandContext context)
    {
        using HashIndex index = HashIndex.Open(output);
        context.Note($"{RecallArguments.Describe(index)}, at {RecallEstimate.BytesAnItem(index, output)}");
    }

    private void WriteCodes(HashModel? model, string output, CommandContext context)
    {
        using CodeFile codes = _codes.Open(context, model?.Bits ?? context.Get(_training.Bits));
        using ItemLabels labels = _items.Read(context, codes.Count, null);
        using HashIndex index = model is null ? new HashIndex(codes.Bits) : new HashIndex(model);
        ItemRange range = (context.Get(_shard) ?? Shard.Whole).Of(codes.Count);
        Write(index, new ItemStream(labels.FromCodes(index, codes, range, context)), output, context);
    }

    private void WriteInput(Input input, HashModel? given, string output, CommandContext context)
    {
        using ItemLabels labels = _items.Read(context, input);
        if (given is null && context.Has(_shard))
        {
            context.Warn("each shard is training on the whole input; train once and give --model");
        }

        double? recall = context.Get(_recall.Recall);
        (HashModel model, SearchTuning? tuning, Calibration? calibration) = recall is null
            ? (given ?? _training.Train(input, context, MostSamples(input, context)), InheritedTuning(context), null)
            : _recall.Prepare(input, given, labels, context);
        bool keepVectors = tuning is not null || context.Get(_keepVectors) || (input is PhotoInput && !context.Get(_codesOnly));
        using var index = new HashIndex(model, keepVectors) { Tuning = tuning };
        IndexedItems.Remember(index, input.Path);

        ItemRange range = (context.Get(_shard) ?? Shard.Whole).Of(input.Count);
        RecallEstimate? estimate = null;
        if (given is null && recall is null && input is VectorInput && !context.IsQuiet)
        {
            long[] rows = [.. RecallTraining.DrawRows(range.Count, RecallEstimate.Queries, 0).Select(row => range.First + row).Order()];
            estimate = new RecallEstimate(labels.Queries(input, rows, model, context), model, context);
        }

        // What training has left would otherwise lie beside the segment that is filled next.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        IEnumerable<Segment> parts = labels.FromInput(index, model, input, range, estimate, context);
        Write(index, new ItemStream(parts) { Calibration = calibration }, output, context);
        estimate?.Tell(output);
        if (recall is not null && !context.IsQuiet)
        {
            TellDefaults(output, context);
        }
    }

    // A build that keeps vectors promises to stay within 2 GiB, so it trains on no more than one of them.
    private int? MostSamples(Input input, CommandContext context) =>
        input is VectorInput vectors && context.Get(_keepVectors) && !_training.AskForCells(context)
            ? ItemShape.SectionBytes / sizeof(float) / vectors.File.Dimension
            : null;

    // An index that was made for a recall lends its settings with its model.
    private SearchTuning? InheritedTuning(CommandContext context)
    {
        if (context.Get(_model) is not { } path || !StoredFile.IsIndex(path) || context.Has(_codesOnly))
        {
            return null;
        }

        using HashIndex lender = StoredFile.OpenIndex(path);
        return lender.Tuning?.Lent;
    }

    private void Write(HashIndex index, ItemStream items, string output, CommandContext context)
    {
        context.Get(_shard)?.RecordIn(index);
        if (context.Get(_multiIndex))
        {
            index.BuildMultiIndex(context.Cancellation);
        }

        PhotoIndexing.SetAsidePhotoIndex(output, context);
        long count = index.WriteWith(items, output, context.Cancellation);
        context.Note($"wrote {output}: {count} items{(index.Model is { TrainingSamples: 0 } ? "" : $" of {index.Bits} bits")}");
    }
}
