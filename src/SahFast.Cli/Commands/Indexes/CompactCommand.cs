using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class CompactCommand : Subcommand
{
    public const string NoTablesForCells = "serves Hamming searches, which an rbq index does not have";

    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to rewrite.");
    private readonly Option<bool> _multiIndex = CreateMultiIndexOption();
    private readonly DueTraining _training = new();

    public CompactCommand()
        : base("compact", "Rewrite an index without the space of removed items. Ids do not change.", "sahfast compact vectors.sahx")
    {
        Add(_index);
        Add(_multiIndex);
        Add(_training.Option);
    }

    public static Option<bool> CreateMultiIndexOption() =>
        Parameters.Flag("--multi-index", "Build tables for exact sublinear Hamming search, used wherever they beat the scan.");

    public override void Run(CommandContext context)
    {
        string path = context.Get(_index);
        using HashIndex index = StoredFile.OpenIndex(path, forWriting: true);
        context.Refuse(NoTablesForCells, index.Model is { Cells: > 0 } ? [_multiIndex] : []);
        if (context.Get(_multiIndex))
        {
            index.BuildMultiIndex(context.Cancellation);
        }
        else
        {
            index.Compact(context.Cancellation);
        }

        _training.Run(index, context);
        index.Save(path, context.Cancellation);
        context.Note($"saved {path}: {index.Count} items");
    }
}
