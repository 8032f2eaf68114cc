using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class AddCommand : Subcommand
{
    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to change.");
    private readonly Argument<string[]> _input = Parameters.Paths("INPUT", InputOptions.Description);
    private readonly Option<bool> _replace = Parameters.Flag(
        "--replace", "Let an id that is already there take the new item; without --ids, a name. Of repeats, the last wins.");
    private readonly ItemOptions _items = new("onwards from the largest so far");
    private readonly DueTraining _training = new();
    private readonly CodeOptions _codes = new();
    private readonly InputOptions _inputs = new();

    public AddCommand()
        : base(
            "add",
            "Add items to an index, all or none. Only the change is written.",
            "sahfast add vectors.sahx more.npy",
            "sahfast add vectors.sahx more.npy --ids ids.txt --replace",
            "sahfast add vectors.sahx more.npy --names names.txt --replace",
            "sahfast add pictures.sahx more-photos")
    {
        Add(_index);
        Add(_input);
        Array.ForEach([.. _items.Options, _replace, _training.Option], Add);
        _codes.AddTo(this);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        (string indexPath, string[] paths) = (context.Get(_index), context.Get(_input));
        _codes.Choose(context, paths.Length > 0, "INPUT");
        context.Refuse("needs --ids or --names", _items.Keys.Any(context.Has) ? [] : [_replace]);
        using HashIndex index = StoredFile.OpenIndex(indexPath, forWriting: true);
        long before = index.Count;
        if (paths.Length > 0)
        {
            HashModel model = StoredFile.ModelOf(index, indexPath);
            using Input input = _inputs.Open(context, paths, InputRole.Items, model);
            AddInput(index, model, input, context);
        }
        else if (index.KeepsVectors)
        {
            throw new InvalidDataException($"{indexPath}: keeps a vector for each item, so codes alone cannot be added");
        }
        else
        {
            using CodeFile codes = _codes.Open(context, index.Bits);
            using ItemLabels labels = _items.Read(context, codes.Count, null, index, context.Get(_replace));
            labels.AddCodes(index, codes, ItemRange.All(codes.Count), context);
        }

        _training.Run(index, context);
        context.Cancellation.ThrowIfCancellationRequested();
        index.Save();
        context.Note($"saved {indexPath}: {index.Count} items, {index.Count - before} of them new");
    }

    private void AddInput(HashIndex index, HashModel model, Input input, CommandContext context)
    {
        if (input is PhotoInput photos && PhotoLibrary.Of(index) is not null)
        {
            if (!_items.Options.Any(context.Has))
            {
                PhotoAdding.Add(photos, index, context);
                return;
            }

            // A relative name would be looked for below the index's own folder.
            input = photos.NamedInFull();
        }

        using ItemLabels labels = _items.Read(context, input, index, context.Get(_replace));
        labels.AddInput(index, model, input, ItemRange.All(input.Count), context);
    }
}
