using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Exchange;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class MergeCommand : Subcommand
{
    private readonly Argument<string[]> _shards = new("SHARDS")
    {
        Description = "Indexes in any order, or the .npy files of encode or pool in the order of their shards.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _output = Parameters.Output("OUT", "The index or array to write.");

    public MergeCommand()
        : base(
            "merge",
            "Join the results of --shard into the file that one run would have written.",
            "sahfast merge part-0.sahx part-1.sahx -o items.sahx",
            "sahfast merge codes-0.npy codes-1.npy -o codes.npy")
    {
        Add(_shards);
        Add(_output);
    }

    public override void Run(CommandContext context)
    {
        (string[] shards, string output) = (context.Get(_shards), context.Require(_output));
        if (shards.CountBy(Path.GetFullPath).FirstOrDefault(path => path.Value > 1).Key is { } repeated)
        {
            throw new UsageException($"{repeated}: is given twice");
        }

        OutputFile.Check(output, shards);
        bool indexes = shards.Any(path => StoredFile.IsIndex(path) || StoredFile.IsModel(path));
        long count = indexes ? MergeIndexes(shards, output, context) : JoinArrays(shards, output, context);
        context.Note($"wrote {output}: {count} items from {shards.Length} shards");
    }

    private static long JoinArrays(string[] paths, string output, CommandContext context)
    {
        WarnIfSortedAsText(paths, context);
        return ArrayShards.Join(paths, output, context.Progress, context.Cancellation);
    }

    // A shell expands codes-*.npy with 10 before 2, which would renumber the rows.
    private static void WarnIfSortedAsText(string[] paths, CommandContext context)
    {
        static string Pattern(string path) => string.Concat(path.Where(letter => !char.IsAsciiDigit(letter)));
        foreach ((string before, string after) in paths.Zip(paths.Skip(1)))
        {
            if (after.Length < before.Length && Pattern(before) == Pattern(after))
            {
                context.Warn($"{before} comes before {after}, and rows are joined in the order given");
                return;
            }
        }
    }

    private static long MergeIndexes(string[] paths, string output, CommandContext context)
    {
        List<HashIndex> shards = [];
        try
        {
            Array.ForEach(paths, path => shards.Add(StoredFile.OpenIndex(path)));
            context.Progress.Report(new ProgressReport("merging", 0, 0));
            HashIndex.Merge(shards, output, context.Cancellation);
            return shards.Sum(shard => shard.Count);
        }
        finally
        {
            shards.ForEach(shard => shard.Dispose());
        }
    }
}
