using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Exchange;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class ExportCommand : Subcommand
{
    private readonly Argument<string> _file = Parameters.Path("FILE", "A model or an index.");
    private readonly Option<string> _output = Parameters.Output("OUT", "The file to write. Its extension chooses the format.");
    private readonly Option<string?> _table = Parameters.Parsed(
        "--table", "NAME", $"The table that a .sql file creates. Default: {SqlExport.DefaultTable}.",
        $"a name of 1 to {SqlExport.MaxTableBytes} bytes", text => SqlExport.IsTableName(text) ? text : null);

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
            ".npz" => () => Export.ToNumPy(StoredFile.LoadModel(file), output),
            ".faiss" => () => ToFaiss(file, output, context),
            ".sql" => () => ToSql(file, output, context.Get(_table) ?? SqlExport.DefaultTable, context),
            _ => throw new UsageException($"{output}: the name must end in .npz, .faiss or .sql"),
        };
        OutputFile.Check(output, file);
        export();
        context.Note($"wrote {output}");
    }

    private static void ToFaiss(string file, string output, CommandContext context)
    {
        using HashIndex index = OpenCodes(file, context);
        Failures.Blame(file, () => Export.ToFaiss(index, output, context.Progress, context.Cancellation));
        if (FaissExport.NeedsIdMap(index))
        {
            context.Note("the ids are not row numbers, so an IndexBinaryIDMap around the IndexBinaryFlat holds them");
        }

        if (index.HasNames)
        {
            context.Warn("a Faiss file has no place for names; an export to .sql keeps them");
        }
    }

    private static void ToSql(string file, string output, string table, CommandContext context)
    {
        using HashIndex index = OpenCodes(file, context);
        Failures.Blame(file, () => Export.ToSql(index, output, table, context.Progress, context.Cancellation));
    }

    private static HashIndex OpenCodes(string file, CommandContext context)
    {
        HashIndex index = StoredFile.OpenIndex(file);
        if (index.Model?.Method == HashMethod.Sph)
        {
            context.Warn("these codes are meant for the spherical distance, so plain Hamming distance will rank them otherwise");
        }

        return index;
    }
}
