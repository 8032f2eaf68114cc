using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Imaging.Folders;
using SahFast.LinearAlgebra;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class EvalCommand : Subcommand
{
    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to score.");
    private readonly Argument<string?> _queries = Parameters.OptionalPath(
        "QUERIES", "Vectors, sets or photos, as were indexed. Default: the index's own items.");
    private readonly Option<Score?> _score = Parameters.Choice<Score>("--score", "Default: the best that the index supports.");
    private readonly Option<int?> _shortlist = Parameters.Integer("--shortlist", "N", "How many candidates --score exact rescores.", 1);
    private readonly Option<int?> _probes = SearchArguments.CreateProbesOption();
    private readonly Option<string?> _items = Parameters.Text("--items", "INPUT", "What the index was made from, if that has moved.");
    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON, with shares from 0 to 1.");
    private readonly TruthOptions _truth = new();
    private readonly CodeOptions _codes = new();
    private readonly InputOptions _inputs = new();

    public EvalCommand()
        : base(
            "eval",
            "Measure an index against a ground truth: mAP and recall with ties averaged, and the reconstruction error.",
            "sahfast eval vectors.sahx queries.npy --truth euclidean:50 --score hamming",
            "sahfast eval holidays.sahx --truth holidays --json")
    {
        Add(_index);
        Add(_queries);
        _truth.AddTo(this);
        Array.ForEach<Option>([_score, _probes, _shortlist, _items, _json], Add);
        _codes.AddTo(this);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        (string path, string? queriesPath) = (context.Get(_index), context.Get(_queries));
        string? codesPath = _codes.AreGiven(context) ? _codes.Choose(context, queriesPath is not null, "QUERIES") : null;
        _truth.Validate(context, hasQueries: (queriesPath ?? codesPath) is not null);
        using HashIndex index = StoredFile.OpenIndex(path);
        Input Open(string input, InputRole role) => _inputs.Open(context, input, role, StoredFile.ModelOf(index, path));
        var items = new IndexedItems(index, path, context.Get(_items), input => Open(input, InputRole.Items));

        // Landmark queries are crops, which only the photos themselves can give.
        queriesPath ??= _truth.Name(context).Kind == TruthKind.Landmarks && codesPath is null
            ? index.Properties.GetValueOrDefault(IndexRecipe.FolderKey)
            : null;
        bool hasCells = index.Model?.Cells > 0;
        context.Refuse("needs an index with cells, which --method rbq makes", hasCells ? [] : [_probes]);
        if (hasCells && codesPath is not null)
        {
            throw new InvalidDataException($"{path}: is an rbq index, which takes the queries themselves, not --codes");
        }

        bool withVectors = queriesPath is not null || (codesPath is null && (hasCells || items.HasVectors || context.Has(_score)));
        Score score = ChooseScore(context, index, path, withVectors);
        using Input? queries = queriesPath is null ? null : Open(queriesPath, InputRole.Queries);
        Asked asked = codesPath is not null ? AskCodes(context, index, items, codesPath)
            : queries is not null ? AskInput(context, index.Model!, items, queries)
            : AskItems(context, items, score);

        using Input? distractors = _truth.Distractors(context) is { } more ? Open(more, InputRole.Items) : null;
        using HashIndex? joined = distractors is null ? null : items.With(distractors, score == Score.Exact, context);
        var assessment = new Assessment(asked.Truth, _truth.Measures(context), score)
        {
            Shortlist = context.Get(_shortlist),
            Probes = context.Get(_probes),
        };
        Print(context, joined ?? index, asked, assessment, queriesPath ?? path);
    }

    private Score ChooseScore(CommandContext context, HashIndex index, string path, bool withVectors)
    {
        Score score = context.Get(_score) ?? (withVectors ? index.BestScore : Score.Hamming);
        if (score != Score.Hamming && !withVectors)
        {
            throw new UsageException($"--score {Parameters.NameOf(score)} needs the queries themselves, not --codes");
        }

        SearchArguments.RequireSupported(index, score, path);
        context.Refuse("goes with --score exact", score == Score.Exact ? [] : [_shortlist]);
        return score;
    }

    private Asked AskCodes(CommandContext context, HashIndex index, IndexedItems items, string path)
    {
        using CodeFile file = _codes.Open(context, index.Bits, ArrayRole.Queries);
        var codes = new Matrix<byte>(checked((int)file.Count), file.CodeBytes);
        file.Read(0, codes.Data);
        QueryPlan plan = _truth.Plan(context, items.Catalogue, new Catalogue(path, new string?[codes.Rows]));
        return new Asked(
            plan.Truth
                ?? throw new UsageException("--truth euclidean:K needs the queries themselves; with --codes, give a file of neighbours"),
            null,
            codes.Select(plan.Rows));
    }

    private Asked AskInput(CommandContext context, HashModel model, IndexedItems items, Input queries)
    {
        QueryPlan plan = _truth.Plan(context, items.Catalogue, queries.Catalogue());
        (Matrix<float> vectors, int[] kept) = queries.Pool(plan.Queries, model, context);
        GroundTruth truth = plan.Select(kept).Truth ?? plan.FindNeighbours(items.Vectors(null, context), vectors, model.Metric, context);
        return new Asked(truth, vectors, null);
    }

    private Asked AskItems(CommandContext context, IndexedItems items, Score score)
    {
        QueryPlan plan = _truth.Plan(context, items.Catalogue, null);
        if (plan.Truth is null)
        {
            Matrix<float> all = items.Vectors(null, context);
            return new Asked(plan.FindNeighbours(all, null, items.Metric, context), all.Select(plan.Rows), null);
        }

        return score != Score.Hamming || items.HasVectors
            ? new Asked(plan.Truth, items.Vectors(plan.Rows, context), null)
            : new Asked(plan.Truth, null, items.Codes(plan.Rows));
    }

    private void Print(CommandContext context, HashIndex index, Asked asked, Assessment assessment, string path)
    {
        context.Progress.Report(new ProgressReport("ranking", 0, 0));
        var workers = new Workers(context.Threads, context.Cancellation);
        RetrievalScores scores = Failures.Blame(path, () => asked.Vectors is null
            ? IndexQuality.Evaluate(index, asked.Codes!, assessment, workers)
            : IndexQuality.Evaluate(index, asked.Vectors, assessment, workers));
        EvalOutput.WarnOfUnscored(context, assessment.Truth, scores);
        double? reconstruction = asked.Vectors is null ? null : IndexQuality.Reconstruction(index.Model!, asked.Vectors);
        new EvalOutput(index.Count, assessment, scores, reconstruction, _truth.Name(context).Kind).Print(context, context.Get(_json));
    }

    /// <summary>The queries, as vectors or else as codes, and their truth.</summary>
    private sealed record Asked(GroundTruth Truth, Matrix<float>? Vectors, Matrix<byte>? Codes);
}
