using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

/// <summary>What <c>pool</c> and <c>encode</c> share: a model runs over an input, and each item becomes a row of a .npy file.</summary>
internal abstract class ApplyModelCommand<T> : Subcommand
    where T : unmanaged
{
    private readonly Argument<string[]> _input = Parameters.Paths("INPUT", InputOptions.Description);
    private readonly Option<string?> _model = Parameters.Text("--model", "MODEL", "A model, or an index that holds one.");
    private readonly Option<string?> _names = Parameters.Text(
        "--write-names", "FILE", "For a folder, also write the file behind each row, one a line.");
    private readonly Option<Shard?> _shard = Shard.CreateOption();
    private readonly Option<string> _output;
    private readonly InputOptions _inputs = new();

    protected ApplyModelCommand(string name, string description, string outputName, params string[] examples)
        : base(name, description, examples)
    {
        _model.Required = true;
        _output = Parameters.Output(outputName, "The array to write, one row an item.");
        _input.Arity = ArgumentArity.OneOrMore;
        Add(_input);
        Array.ForEach<Option>([_model, _output, _shard, _names], Add);
        _inputs.AddTo(this);
    }

    protected delegate ReadOnlySpan<T> RowMaker(Batch batch);

    protected abstract InputRole Role { get; }

    public sealed override void Run(CommandContext context)
    {
        (string[] paths, string modelPath, string output) = (context.Get(_input), context.Require(_model)!, context.Require(_output));
        string? namesPath = context.Get(_names);
        OutputFile.CheckAll([output, namesPath], [.. paths, modelPath]);
        HashModel model = StoredFile.LoadModel(modelPath);
        using Input input = _inputs.Open(context, paths, Role, model);
        context.Refuse("needs a folder as the input", input.Names is null ? [_names] : []);

        (int width, RowMaker makeRows) = Prepare(model, input, context);
        IEnumerable<Batch> batches = input.Pool(model, (context.Get(_shard) ?? Shard.Whole).Of(input.Count), context);
        var written = new List<ItemRange>();
        AtomicFile.Write(output, stream =>
        {
            NpyWriter.WriteHeader<T>(stream, 0, width);
            foreach (Batch batch in batches)
            {
                NpyWriter.WriteValues(stream, makeRows(batch));
                written.Add(new ItemRange(batch.First, batch.Count));
            }

            // Photos may have been skipped, so the count is known only now.
            stream.Position = 0;
            NpyWriter.WriteHeader<T>(stream, written.Sum(range => range.Count), width);
        });
        if (namesPath is not null)
        {
            NameList.Write(namesPath,
                written.SelectMany(range => Enumerable.Range((int)range.First, (int)range.Count)).Select(item => input.Names![item]));
        }

        context.Note($"wrote {output}: {written.Sum(range => range.Count)}×{width} {ElementType.Of<T>()}");
    }

    /// <summary>The length of an output row, and what makes the rows of a batch.</summary>
    protected abstract (int Width, RowMaker MakeRows) Prepare(HashModel model, Input input, CommandContext context);
}
