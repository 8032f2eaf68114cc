using System.CommandLine;
using System.Globalization;
using SahFast.Cli.Inputs;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Cli.Commands;

/// <summary>The part of <c>index</c> that makes an index for a recall.</summary>
internal sealed class RecallArguments(TrainingArguments training, InputOptions inputs)
{
    private readonly Option<string?> _queries = Parameters.Text(
        "--queries", "FILE", "With --recall, sample queries to learn from and measure on. Default: held-out items.");

    private readonly Option<IndexPreference?> _prefer = CreatePreferOption();

    public Option<double?> Recall { get; } =
        CreateOption("Find this share of the true neighbours, such as 0.95, as fast as can be. Implies rbq and kept vectors.");

    public Option[] Options => [Recall, _prefer, _queries];

    public static Option<double?> CreateOption(string description) => Parameters.Parsed<double?>(
        "--recall", "R", description, "a share above 0 and at most 1, such as 0.95",
        text => double.TryParse(text, CultureInfo.InvariantCulture, out double recall) && recall is > 0 and <= 1 ? recall : null);

    public static Option<IndexPreference?> CreatePreferOption() => Parameters.Choice<IndexPreference>(
        "--prefer", "With size, a finer code replaces each vector, and distances are estimates. Default: speed.");

    /// <summary>How an index for a recall searches.</summary>
    public static string Describe(HashIndex index)
    {
        if (index.Defaults is not { IsExact: false } defaults)
        {
            return "every vector is scored, so recall@10 is 1";
        }

        var culture = CultureInfo.InvariantCulture;
        string measured = defaults.MeasuredRecall is { } found ? string.Create(culture, $" (measured: {found:0.000})") : "";
        return string.Create(
            culture,
            $"estimated recall@10: {defaults.Recall} or more, with {defaults.Probes} probes of {index.Model!.Cells} cells "
            + $"and a shortlist of {defaults.Shortlist}{measured}");
    }

    public string? QueriesPath(CommandContext context) => context.Get(_queries);

    public void Validate(CommandContext context) => context.Refuse("goes with --recall", context.Has(Recall) ? [] : [_prefer, _queries]);

    /// <summary>Trains a model unless one is given. Without a calibration the index is to be searched exactly.</summary>
    public (HashModel Model, SearchTuning Tuning, Calibration? Calibration) Prepare(
        Input input, HashModel? model, ItemLabels labels, CommandContext context)
    {
        double recall = context.Get(Recall)!.Value;
        if (context.Get(_prefer) == IndexPreference.Size && (model is not null || input is not VectorInput))
        {
            throw new UsageException("--prefer size trains on vectors, and cannot go with --model, sets or photos");
        }

        SampleQueries? queries = null;
        SelfTraining? again = null;
        if (model is null)
        {
            (model, queries, again) = Train(input, recall, labels, context);
            TrainingArguments.WarnOf(model, context);
        }
        else if (model.Cells == 0)
        {
            throw new UsageException($"--recall needs a model of the method rbq, and this one is {Parameters.NameOf(model.Method)}");
        }

        queries ??= ReadQueries(model, context);
        SearchTuning tuning = SearchTuning.Exact(recall) with { Training = again, Queries = queries?.ToSection() ?? Section.Empty };
        if (recall == 1 || model.TrainingSamples == 0)
        {
            return (model, tuning, null);
        }

        queries ??= HoldOut(input, model, labels, context);
        tuning = tuning with { StrayError = StrayLimit.OfHeldOut(model, queries) };
        return (model, tuning, new Calibration(model, queries, recall, new Workspace(context.Threads, context.Cancellation)));
    }

    private static SampleQueries HoldOut(Input input, HashModel model, ItemLabels labels, CommandContext context) =>
        labels.Queries(input, [.. RecallTraining.DrawRows(input.Count, Calibration.MaxQueries, 0).Order()], model, context);

    private (HashModel Model, SampleQueries? Queries, SelfTraining? Again) Train(
        Input input, double recall, ItemLabels labels, CommandContext context)
    {
        TrainingOptions given = training.Read(context, input);
        if (given.Method is not (null or HashMethod.Rbq))
        {
            throw new UsageException($"--recall uses the method rbq, and cannot go with --method {Parameters.NameOf(given.Method.Value)}");
        }

        given = given with { Method = HashMethod.Rbq };
        if (input is not VectorInput vectors)
        {
            return (input.Train(given, training.Samples(context), context), null, null);
        }

        HashModel plain = HashModel.Untrained(vectors.File.Dimension, given.Metric);
        SampleQueries? queries = ReadQueries(plain, context);
        var options = new RecallOptions
        {
            Recall = recall,
            Prefer = context.Get(_prefer) ?? IndexPreference.Speed,
            Metric = given.Metric,
            Bits = context.Get(training.Bits),
            Cells = given.Cells,
            Queries = queries?.Vectors.Data,
            Seed = given.Seed,
            Threads = context.Threads,
        };
        var plan = Failures.Blame(
            input.Path, () => new RecallTraining(input.Count, plain.Dimension, options, training.Samples(context), labels.IdOf));
        queries ??= labels.Queries(input, plan.HeldOutRows, plain, context);
        Matrix<float> sample = InputSample.Read(input, plan.TrainingRows, plain, context).Vectors;
        HashModel model = Failures.Blame(input.Path, () => plan.Train(sample, queries, given, context.Progress, context.Cancellation));
        return (model, queries, SelfTraining.After(options, input.Count));
    }

    private SampleQueries? ReadQueries(HashModel model, CommandContext context) =>
        context.Get(_queries) is { } path ? InputSample.Queries(inputs, path, model, context) : null;
}
