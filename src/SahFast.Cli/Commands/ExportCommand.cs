using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Cli.Scale;
using SahFast.Formats;

namespace SahFast.Cli.Commands;

internal sealed class ExportCommand : Subcommand
{
    private readonly Argument<string> _file = Parameters.Path("FILE", "A model or an index.");
    private readonly Option<string> _output = Parameters.Output("OUT", "The file to write. Its extension chooses the format.");
    private readonly Option<string?> _table = SqlExport.CreateTableOption();

    public ExportCommand()
        : base(
            "export",
            "Write a model's weights for NumPy (.npz), or an index's codes for Faiss (.faiss) or PostgreSQL (.sql).",
            "sahfast export model.sahm -o model.npz",
            "sahfast export items.sahx -o items.faiss",
            "sahfast export items.sahx -o items.sql --table items")
    {
        Add(_file);
        Add(_output);
        Add(_table);
    }

    public override void Run(CommandContext context)
    {
        (string file, string output) = (context.Get(_file), context.Require(_output));
        string extension = Path.GetExtension(output).ToLowerInvariant();
        context.Refuse("goes with a .sql file", extension == ".sql" ? [] : [_table]);
        Action export = extension switch
        {
            ".npz" => () => NpyWriter.SaveArchive(output, StoredFile.LoadModel(file).ExportArrays()),
            ".faiss" => () => IndexExport.ToFaiss(file, output, context),
            ".sql" => () => IndexExport.ToSql(file, output, context.Get(_table) ?? SqlExport.DefaultTable, context),
            _ => throw new UsageException($"{output}: the name must end in .npz, .faiss or .sql"),
        };
        OutputFile.Check(output, file);
        export();
        context.Note($"wrote {output}");
    }
}
