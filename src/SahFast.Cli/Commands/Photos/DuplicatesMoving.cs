using System.CommandLine;
using SahFast.Cli.Pages;
using SahFast.Formats;
using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;

namespace SahFast.Cli.Commands;

/// <summary>The part of <c>duplicates</c> that moves copies away and back.</summary>
internal sealed class DuplicatesMoving
{
    private readonly Option<string?> _moveTo = Parameters.Text(
        "--move-to", "FOLDER", "Move the other copies there, with their sidecars. Groups with a doubt stay.");
    private readonly Option<string?> _choices = Parameters.Text(
        "--choices", "FILE", "Move what was chosen on the page, and do not search.");
    private readonly Option<string?> _undo = Parameters.Text("--undo", "FOLDER", "Bring back all that was moved there.");
    private readonly Option<bool> _dryRun = Parameters.Flag("--dry-run", "Only list what would be moved.");

    public Option[] Options => [_moveTo, _choices, _undo, _dryRun];

    /// <summary>Whether the run moves by a file, and needs no search.</summary>
    public bool ReplacesSearch(CommandContext context) => context.Has(_undo) || context.Has(_choices);

    /// <summary>The full path of the folder that copies go to, if any, once the options are found to agree.</summary>
    public string? Destination(CommandContext context)
    {
        context.Refuse("does not go with --undo", context.Has(_undo) ? [_moveTo, _choices] : []);
        context.Refuse("needs --move-to", context.Has(_moveTo) || context.Has(_undo) ? [] : [_choices, _dryRun]);
        if (context.Get(_moveTo) is not { } given)
        {
            return null;
        }

        string folder = FileNames.Full(given);
        return Files.TryStatus(folder) is { IsFolder: false } ? throw new IOException($"{given}: is a file, not a folder") : folder;
    }

    public void RunWithoutSearch(CommandContext context, bool asJson)
    {
        if (Destination(context) is { } folder)
        {
            Move(MoveGroup.ReadChoices(context.Require(_choices)!), folder, context, asJson);
            return;
        }

        IEnumerable<MoveOutcome> outcomes = CopyMover.Undo(context.Require(_undo)!, context.Get(_dryRun), context.Cancellation);
        Tell(outcomes, "back", context, asJson);
    }

    public void Move(IEnumerable<MoveGroup> groups, string folder, CommandContext context, bool asJson)
    {
        string where = $"to {Quote.Printable(folder)}{(context.Get(_dryRun) ? "" : "; --undo with that folder brings them back")}";
        Tell(CopyMover.MoveAway(groups, folder, context.Get(_dryRun), context.Cancellation), where, context, asJson);
    }

    private void Tell(IEnumerable<MoveOutcome> outcomes, string where, CommandContext context, bool asJson)
    {
        using var json = new JsonOutput(context);
        (int moved, int left, long bytes) = (0, 0, 0);
        foreach ((string from, string to, long length, string? obstacle) in outcomes)
        {
            if (obstacle is not null)
            {
                context.Warn(Quote.Printable($"left {from}: {obstacle}"));
                left++;
                continue;
            }

            (moved, bytes) = (moved + 1, bytes + length);
            if (asJson)
            {
                json.WriteLine(writer =>
                {
                    writer.WriteString("from", from);
                    writer.WriteString("to", to);
                    writer.WriteNumber("bytes", length);
                });
            }
            else
            {
                context.Output.WriteLine(Quote.Printable($"{from} -> {to}"));
            }
        }

        string verb = context.Get(_dryRun) ? "would move" : "moved";
        context.Note(moved == 0 ? "moved nothing" : $"{verb} {moved} files, {PlainNumbers.Bytes(bytes)}, {where}");
        if (left > 0)
        {
            throw new IOException($"{left} files could not be moved");
        }
    }
}
