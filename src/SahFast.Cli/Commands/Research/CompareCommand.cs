using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Embedding;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class CompareCommand : Subcommand
{
    private const int DefaultSeeds = 3;

    private readonly Argument<string> _input = Parameters.Path("INPUT", InputOptions.Description);
    private readonly Argument<string?> _queries = Parameters.OptionalPath("QUERIES", "Of the same kind. Default: items of INPUT.");
    private readonly Option<HashMethod[]?> _methods = ListOptions.List<HashMethod>(
        "--methods", "M,...", "Of sah, rba, itq, ba, kmh, sph and rbq. Default: all but rbq that suit the input.",
        "some of sah, rba, itq, ba, kmh, sph and rbq", text =>
            text.All(char.IsAsciiLetter) && Enum.TryParse(text, ignoreCase: true, out HashMethod method) ? method : null);

    private readonly Option<int[]?> _bits = ListOptions.WholeNumbers(
        "--bits", "L,...", "The code lengths. Default: 8,16,32,64.", Limits.MaxBits);
    private readonly Option<int?> _seeds = Parameters.Integer(
        "--seeds", "N", $"Train each with the seeds 0 to N-1. Default: {DefaultSeeds}.", 1);
    private readonly Option<Score?> _score = Parameters.Choice<Score>(
        "--score", "Default: hamming, as in the literature; decoded for rbq.");
    private readonly Option<string?> _train = Parameters.Text("--train", "INPUT", "What to train on. Default: INPUT.");
    private readonly Option<string?> _names = Parameters.Text("--names", "FILE", "A name for each item, for a --truth that goes by names.");
    private readonly Option<GlobalPooling?> _global = Parameters.Choice(
        "--global", "Also run the baselines on each set's average or maximum.", GlobalPooling.Average, GlobalPooling.Max);

    private readonly Option<string?> _globalLayer = Parameters.Text(
        "--global-layer", "NAME", "Also run them on this layer of the network, such as a fully-connected one.");
    private readonly Option<bool> _json = Parameters.Flag("--json", "Print a line of JSON a row, with shares from 0 to 1.");
    private readonly Option<string?> _csv = Parameters.Text("--csv", "FILE", "Also write the figures as CSV.");
    private readonly Option<string?> _html = Parameters.Text("--html", "FILE", "Also write a page with charts.");
    private readonly TruthOptions _truth = new();
    private readonly TrainingArguments _training = new();
    private readonly InputOptions _inputs = new();

    public CompareCommand()
        : base(
            "compare",
            "Train and score several methods at several code lengths and seeds, beside the uncompressed vectors.",
            "sahfast compare vectors.npy queries.npy --truth euclidean:50 --methods itq,rba --html comparison.html",
            "sahfast compare photos --truth folders --global average --csv comparison.csv")
    {
        Add(_input);
        Add(_queries);
        _truth.AddTo(this);
        Array.ForEach<Option>([_methods, _bits, _seeds, _score, _train, _names, _global, _globalLayer, _json, _csv, _html], Add);
        Array.ForEach([.. _training.Options.Where(option => option.Name is not ("--method" or "--bits" or "--seed"))], Add);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        string path = context.Get(_input);
        _truth.Validate(context, context.Get(_queries) is not null);
        foreach (string output in new[] { context.Get(_csv), context.Get(_html) }.OfType<string>())
        {
            OutputFile.Check(output, [path, context.Get(_queries), context.Get(_train), context.Get(_names), .. _truth.Paths(context)]);
        }

        Input items = Open(context, path)!;
        FeatureExtractor? extractor = (items as PhotoInput)?.Options.Extractor(context, null);
        TrainingOptions options = ReadTraining(context, items, extractor);
        CnnExtractor? layer = OpenGlobalLayer(context, extractor);
        Input? queries = Open(context, context.Get(_queries), InputRole.Queries)
            ?? (_truth.Name(context).Kind == TruthKind.Landmarks ? items as PhotoInput : null);
        ComparisonInputs inputs = Inputs(context, items, extractor);
        IReadOnlyList<string?> names = context.Get(_names) is { } list
            ? ListFile.ReadNames(list, items.Count, InputOptions.Reading(context))
            : items.Catalogue().Names;
        QueryPlan wholePlan = _truth.Plan(
            context, new Catalogue(path, [.. inputs.Items.Kept.Select(row => names[row])]), queries?.Catalogue());
        (ExperimentData data, QueryPlan plan) = inputs.Read(queries, wholePlan);

        Comparison comparison = Start(context, plan, options);
        Failures.Blame(context.Get(_train) ?? path, () => comparison.Run(data.Items.Sets is null ? "vectors" : "gmp", data, options));
        if (layer is not null || context.Has(_global))
        {
            GlobalPooling pooling = context.Get(_global) ?? GlobalPooling.Average;
            ExperimentData global = (layer is null ? data : Inputs(context, items, layer).Read(queries, wholePlan).Data)
                .PoolGlobally(pooling == GlobalPooling.Max, new Workers(context.Threads, context.Cancellation));
            string name = layer is null ? Parameters.NameOf(pooling) : $"layer {context.Get(_globalLayer)}";
            Failures.Blame(path, () => comparison.Run(name, global, options with { Embedding = FeatureEmbedding.None }));
        }

        Print(context, comparison, data);
    }

    private Input? Open(CommandContext context, string? path, InputRole role = InputRole.Items) =>
        path is null ? null : context.Own(_inputs.Open(context, path, role));

    private ComparisonInputs Inputs(CommandContext context, Input items, FeatureExtractor? extractor) => new(context, items, extractor)
    {
        Training = Open(context, context.Get(_train)),
        Distractors = Open(context, _truth.Distractors(context)),
        Samples = _training.Samples(context),
    };

    private TrainingOptions ReadTraining(CommandContext context, Input items, FeatureExtractor? extractor)
    {
        TrainingOptions options = _training.Read(context, items);
        if (items is VectorInput && (context.Has(_global) || context.ListOr(_methods, []).Contains(HashMethod.Sah)
            || options.Embedding != FeatureEmbedding.None))
        {
            throw new InvalidDataException(
                $"{items.Path}: holds vectors; sah, --global and --embedding need sets of local features (N×n×D) or photos");
        }

        if (Methods(context, options).Any(method => method != HashMethod.Rbq))
        {
            context.Refuse(
                "goes with --methods rbq: the other methods are Euclidean", options.Metric == Metric.Euclidean ? [] : [_training.Metric]);
        }

        context.Refuse("needs rbq among --methods", Methods(context, options).Contains(HashMethod.Rbq) ? [] : [_training.Cells]);
        return extractor is null ? options : Imaging.Folders.PhotoTraining.Suited(options, extractor);
    }

    private CnnExtractor? OpenGlobalLayer(CommandContext context, FeatureExtractor? extractor) =>
        context.Get(_globalLayer) is not { } layer ? null
        : extractor is CnnExtractor
            ? context.Own(new CnnExtractor(CnnExtractor.OptionsOf(new FeatureDescription(extractor.Description)) with { Layer = layer }))
        : throw new UsageException("--global-layer goes with photos and --features cnn");

    private HashMethod[] Methods(CommandContext context, TrainingOptions options) => context.ListOr(
        _methods,
        options.Quantizes || context.Get(_score) == Score.Decoded
            ? [HashMethod.Rbq]
            : Array.FindAll(Enum.GetValues<HashMethod>(), method => method != HashMethod.Rbq));

    private string NameScores(CommandContext context, HashMethod[] methods)
    {
        Score asked = context.Get(_score) ?? Score.Hamming;
        return string.Join(", or ", methods.Select(method => Assessment.ScoreFor(method, asked)).Distinct().Order().Select(score =>
            $"the {Parameters.NameOf(score)} score{(score == Score.Decoded ? " for rbq" : "")}"));
    }

    private Comparison Start(CommandContext context, QueryPlan plan, TrainingOptions options) =>
        new(context, plan, _truth.Measures(context), context.Get(_score) ?? Score.Hamming)
        {
            Methods = Methods(context, options),
            Lengths = [.. context.ListOr(_bits, [8, 16, 32, 64]).Order()],
            Seeds = context.Get(_seeds) ?? DefaultSeeds,
        };

    private void Print(CommandContext context, Comparison comparison, ExperimentData data)
    {
        string summary = $"{comparison.Queries} {(comparison.Queries == 1 ? "query" : "queries")} against {data.Items.Count} items, after "
            + $"training on {data.Training.Count}. "
            + $"Ranked by {NameScores(context, comparison.Methods)}, with ties averaged. "
            + $"Mean ± standard deviation over {comparison.Seeds} seed{(comparison.Seeds == 1 ? "" : "s")}.";
        var output = new ComparisonOutput(comparison.Rows, _truth.Measures(context), summary);
        context.Note(summary);
        if (context.Get(_json))
        {
            output.PrintJson(context);
        }
        else
        {
            output.PrintTable(context);
        }

        if (context.Get(_csv) is { } csv)
        {
            output.SaveCsv(csv);
        }

        if (context.Get(_html) is { } html)
        {
            output.SavePage(html, $"Hashing methods on {Path.GetFileName(Path.TrimEndingDirectorySeparator(context.Get(_input)))}");
        }
    }
}
