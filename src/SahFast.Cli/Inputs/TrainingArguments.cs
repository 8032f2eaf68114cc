using System.CommandLine;
using System.Globalization;
using SahFast.Embedding;
using SahFast.Hashing;

namespace SahFast.Cli.Inputs;

/// <summary>The options of <c>train</c>, which <c>index</c> takes too.</summary>
internal sealed class TrainingArguments
{
    private readonly Option<HashMethod?> _method = Parameters.Choice<HashMethod>(
        "--method", "Default: sah for sets and photos, rba for vectors. rbq finds the most neighbours for its bytes.");
    private readonly Option<long?> _seed = Parameters.Parsed<long?>(
        "--seed", "N", "One seed gives one model. Default: 0.", "a whole number",
        text => long.TryParse(text, CultureInfo.InvariantCulture, out long seed) ? seed : null);

    private readonly Option<bool> _paper = Parameters.Flag(
        "--paper", "The paper's equations and constants, with no centring, scaling or normalising.");
    private readonly Option<double?> _lambda = Parameters.Number("--lambda", "X", "Weight of the quantisation loss.", allowZero: false);
    private readonly Option<double?> _beta = Parameters.Number("--beta", "X", "Weight decay.", allowZero: false);
    private readonly Option<double?> _gamma = Parameters.Number(
        "--gamma", "X", "Weight of pooling against reconstruction in SAH.", allowZero: false);
    private readonly Option<double?> _mu = Parameters.Number("--mu", "X", "Ridge of Generalized Max Pooling.", allowZero: false);
    private readonly Option<int?> _iterations = Parameters.Integer(
        "--iterations", "N", "Iterations of the method; for SAH, in each round.", 1);
    private readonly Option<int?> _rounds = Parameters.Integer("--rounds", "N", "SAH's rounds of hashing and pooling.", 1);
    private readonly Option<int?> _samples = Parameters.Integer(
        "--samples", "N", "Train on N items chosen at random. Default: all; 5000 photos.", 1);
    private readonly Option<FeatureEmbedding?> _embedding = Parameters.Choice<FeatureEmbedding>(
        "--embedding", "What is done to local features before pooling. Default: triangulation for SIFT files, else none.");

    public Option<int?> Bits { get; } = Parameters.Integer(
        "--bits", "L", "Code length. Default: 64, or what small data allows; 256 for photos.", 1, Limits.MaxBits);

    public Option<Metric?> Metric { get; } = Parameters.Choice<Metric>(
        "--metric", "What makes vectors near. Cosine and dot imply --method rbq. Default: euclidean.");

    public Option<int?> Cells { get; } = Parameters.Integer(
        "--cells", "N", "The k-means cells of rbq, which this implies. Default: about the root of the item count.", 1, Quantizer.MaxCells);

    public Option[] Options =>
        [_method, Bits, Metric, Cells, _seed, _paper, _lambda, _beta, _gamma, _mu, _iterations, _rounds, _samples, _embedding];

    public void AddTo(Command command) => Array.ForEach(Options, command.Add);

    public static void WarnOf(HashModel model, CommandContext context)
    {
        foreach (string warning in model.TrainingWarnings)
        {
            context.Warn(warning);
        }
    }

    /// <summary>Trains on <c>--samples</c> items, or else on <paramref name="samples"/>, or else on all.</summary>
    public HashModel Train(Input input, CommandContext context, int? samples = null)
    {
        TrainingOptions options = Read(context, input);
        HashModel model = input.Train(options, Samples(context) ?? samples, context);
        if (model.Bits < options.Bits)
        {
            context.Note($"the codes have {model.Bits} bits, since there are too few items or dimensions for {options.Bits}; "
                + "--method rbq takes any --bits");
        }

        WarnOf(model, context);
        return model;
    }

    /// <summary>Whether the options name rbq or imply it.</summary>
    public bool AskForCells(CommandContext context) =>
        context.Get(_method) == HashMethod.Rbq || context.Has(Cells) || context.Get(Metric) is not (null or SahFast.Metric.Euclidean);

    public int? Samples(CommandContext context) => context.Get(_samples);

    /// <summary>Whether any option says what to train, and not only on how much.</summary>
    public bool AreGiven(CommandContext context) => Options.Any(option => option != _samples && context.Has(option));

    public TrainingOptions Read(CommandContext context, Input input)
    {
        context.Refuse("is for arrays; photos take the one that suits their --features", input is PhotoInput ? [_embedding] : []);
        if (context.Get(_method) is not (null or HashMethod.Rbq))
        {
            context.Refuse("goes with --method rbq, the only one that has cells", [Cells]);
            context.Refuse(
                "goes with --method rbq: the other methods are Euclidean", context.Get(Metric) == SahFast.Metric.Euclidean ? [] : [Metric]);
        }

        TrainingOptions defaults = (input as PhotoInput)?.DefaultTraining(context) ?? new TrainingOptions();
        return (context.Get(Bits) is { } bits ? defaults with { Bits = bits } : defaults) with
        {
            Method = context.Get(_method),
            Metric = context.Get(Metric) ?? defaults.Metric,
            Cells = context.Get(Cells),
            Seed = context.Get(_seed) ?? defaults.Seed,
            Paper = context.Get(_paper),
            Lambda = context.Get(_lambda),
            Beta = context.Get(_beta),
            Gamma = context.Get(_gamma),
            Mu = context.Get(_mu),
            Iterations = context.Get(_iterations),
            Rounds = context.Get(_rounds),
            Embedding = context.Get(_embedding) ?? (input as SetInput)?.DefaultEmbedding ?? defaults.Embedding,
            Threads = context.Threads,
        };
    }
}
