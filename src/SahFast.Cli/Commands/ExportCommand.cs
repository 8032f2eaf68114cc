using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;

namespace SahFast.Cli.Commands;

internal sealed class ExportCommand : Subcommand
{
    private readonly Argument<string> _file = Parameters.Path("FILE", "A model or an index.");
    private readonly Option<string> _output = Parameters.Output("OUT", "The file to write. Its extension chooses the format.");

    public ExportCommand()
        : base("export", "Write a model's weights for NumPy (.npz).", "sahfast export model.sahm -o model.npz")
    {
        Add(_file);
        Add(_output);
    }

    public override void Run(CommandContext context)
    {
        (string file, string output) = (context.Get(_file), context.Require(_output));
        Action export = Path.GetExtension(output).ToLowerInvariant() switch
        {
            ".npz" => () => NpyWriter.SaveArchive(output, StoredFile.LoadModel(file).ExportArrays()),
            _ => throw new UsageException($"{output}: the name must end in .npz"),
        };
        OutputFile.Check(output, file);
        export();
        context.Note($"wrote {output}");
    }
}
