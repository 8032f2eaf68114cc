using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Cli.Pages;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class SearchCommand : Subcommand
{
    private const int CodeBatch = 4096;

    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to search.");
    private readonly Argument<string[]> _queries = new("QUERIES")
    {
        Description = "Vectors, sets of local features or photos, as were indexed. Queries are numbered on from file to file.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON a query.");
    private readonly Option<string?> _select = SelectedFields.CreateOption();
    private readonly SearchArguments _search = new();
    private readonly StoredQueries _stored = new();
    private readonly WordQueries _words = new();
    private readonly PhotoSearchOptions _photos = new();
    private readonly CodeOptions _codes = new();
    private readonly InputOptions _inputs = new();

    public SearchCommand()
        : base(
            "search",
            "Find each query's nearest items, ordered by distance and then id.",
            "sahfast search vectors.sahx queries.npy -k 5",
            "sahfast search items.sahx queries.npy --where \"year >= 2020\" --select title",
            "sahfast search vectors.sahx --like-name doc-17",
            "sahfast search items.sahx --words \"pump XR-200\"",
            "sahfast search pictures.sahx query.jpg --html hits.html",
            "sahfast search codes.sahx --codes codes.npy --radius 4 --json")
    {
        Add(_index);
        Add(_queries);
        Array.ForEach([.. _stored.Options, .. _words.Options], Add);
        _search.AddTo(this);
        Add(_select);
        Add(_json);
        _photos.AddTo(this);
        _codes.AddTo(this);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        (string indexPath, string[] paths) = (context.Get(_index), context.Get(_queries));
        bool byItems = _stored.AreGiven(context);
        context.Refuse("cannot go with QUERIES, --codes or --crop",
            paths.Length > 0 || _codes.AreGiven(context) || context.Has(_photos.Crop) ? _stored.Options : []);
        bool byWords = ValidateWords(paths.Length > 0, context);
        bool byCodes = !byItems && !byWords && _codes.Choose(context, paths.Length > 0, "QUERIES") is not null;
        _search.Validate(context, byCodes);
        context.Refuse("cannot go with --codes", byCodes ? [_photos.Crop] : []);
        string? pagePath = context.Get(_photos.Html);
        OutputFile.CheckAll([pagePath], [indexPath, _words.Path(context), .. paths]);
        PhotoPage? page = pagePath is null ? null : new PhotoPage($"Nearest in {Path.GetFileName(indexPath)}");
        using HashIndex index = StoredFile.OpenIndex(indexPath);
        HashModel? model = paths.Length == 0 ? null : StoredFile.ModelOf(index, indexPath);
        byCodes |= byItems && StoredQueries.AreCodes(index);
        _search.Validate(context, byCodes);
        QueryRunner runner = _search.CreateRunner(context, index, indexPath, byCodes ? Score.Hamming : index.BestScore);
        WordRunner? words = byWords ? _words.Open(context, index, indexPath, runner) : null;
        using var fields = new SelectedFields(index, context.Get(_select));
        using var printer = new HitPrinter(index, fields, context.Get(_json), context);
        IEnumerable<QueryResult> results = byItems ? _stored.Search(runner, index, indexPath, context)
            : model is null ? words?.Search(context.Cancellation) ?? SearchCodes(runner, index.Bits, context)
            : SearchInputs(runner, words, model, paths, context);
        foreach (QueryResult result in results)
        {
            printer.Print(result);
            page?.AddResult(index, result);
            if (page is null && StandardOutput.HasClosed(context.Output))
            {
                break;
            }
        }

        page?.Save(pagePath!, context);
    }

    private bool ValidateWords(bool hasVectors, CommandContext context)
    {
        if (!_words.Validate(context, hasVectors))
        {
            return false;
        }

        _search.ValidateForWords(context, hasVectors);
        context.Refuse("cannot go with words", _stored.Options);
        context.Refuse("cannot go with --codes", _codes.AreGiven(context) ? _words.Options : []);
        context.Refuse("needs QUERIES", hasVectors ? [] : [_photos.Crop]);
        return true;
    }

    private IEnumerable<QueryResult> SearchCodes(QueryRunner runner, int bits, CommandContext context)
    {
        using CodeFile file = _codes.Open(context, bits, ArrayRole.Queries);
        foreach ((long first, int count) in ItemRange.All(file.Count).Walk(CodeBatch, "searching", context))
        {
            var codes = new byte[count * file.CodeBytes];
            file.Read(first, codes);
            foreach ((int row, ReadOnlyMemory<Hit> hits) in runner.Search(codes, count).Index())
            {
                yield return new QueryResult(first + row, null, hits);
            }
        }
    }

    private IEnumerable<QueryResult> SearchInputs(
        QueryRunner runner, WordRunner? words, HashModel model, string[] paths, CommandContext context)
    {
        long numbered = 0;
        foreach ((int file, string path) in paths.Index())
        {
            using Input input = _photos.Cropped(_inputs.Open(context, path, InputRole.Queries, model), context);
            words?.RequireLines(numbered + input.Count, areAll: file == paths.Length - 1);
            foreach (Batch batch in input.Pool(model, ItemRange.All(input.Count), context))
            {
                if (model.Metric == Metric.Cosine)
                {
                    Failures.Blame(path, () => Quantizer.RequireNonZero(batch.Vectors.Span, model.PooledDimension, batch.First));
                }

                IEnumerable<ReadOnlyMemory<Hit>> found = words is null
                    ? runner.Search(batch.Vectors, batch.Count)
                    : words.Search(batch.Vectors, batch.Count, numbered + batch.First, context.Cancellation);
                foreach ((int row, ReadOnlyMemory<Hit> hits) in found.Index())
                {
                    long item = batch.First + row;
                    yield return new QueryResult(
                        numbered + item, input.Names?[(int)item], hits, (input as PhotoInput)?.Folder.Photos[(int)item]);
                }
            }

            numbered += input.Count;
        }
    }
}
