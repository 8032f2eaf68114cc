using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Exchange;
using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

internal sealed class MergeCommand : Subcommand
{
    private readonly Argument<string[]> _shards = new("SHARDS")
    {
        Description = "Indexes in any order, or the .npy files of encode or pool in the order of their shards.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _output = Parameters.Output("OUT", "The index or array to write.");
    private readonly Option<bool> _complete = Parameters.Flag("--complete", "Fail, and not just warn, if a shard is missing or repeated.");

    public MergeCommand()
        : base(
            "merge",
            "Join the results of --shard into the file that one run would have written.",
            "sahfast merge part-0.sahx part-1.sahx -o items.sahx",
            "sahfast merge codes-0.npy codes-1.npy -o codes.npy")
    {
        Add(_shards);
        Add(_output);
        Add(_complete);
    }

    public override void Run(CommandContext context)
    {
        (string[] shards, string output) = (context.Get(_shards), context.Require(_output));
        if (shards.CountBy(SystemPath.Resolve).FirstOrDefault(path => path.Value > 1).Key is { } repeated)
        {
            throw new UsageException($"{repeated}: is given twice");
        }

        OutputFile.Check(output, shards);
        Action<string> report = context.Get(_complete) ? problem => throw new InvalidDataException(problem) : context.Warn;
        bool indexes = shards.Any(path => StoredFile.IsIndex(path) || StoredFile.IsModel(path));
        long count = indexes ? MergeIndexes(shards, output, report, context) : JoinArrays(shards, output, report, context);
        context.Note($"wrote {output}: {count} items from {shards.Length} shards");
    }

    private static long JoinArrays(string[] paths, string output, Action<string> report, CommandContext context)
    {
        ShardFiles.CheckOrder(paths, report);
        ShardFiles.CheckNumbers(paths, report);
        ShardFiles.CheckCopies(paths, report);
        return ArrayShards.Join(paths, output, context.Progress, context.Cancellation);
    }

    private static long MergeIndexes(string[] paths, string output, Action<string> report, CommandContext context)
    {
        List<HashIndex> shards = [];
        try
        {
            Array.ForEach(paths, path => shards.Add(StoredFile.OpenIndex(path)));
            if (!shards.Exists(shard => shard.Properties.ContainsKey(ShardRecord.Key)))
            {
                ShardFiles.CheckNumbers(paths, report);
            }

            context.Progress.Report(new ProgressReport("merging", 0, 0));
            HashIndex.MergeChecked(shards, output, report, context.Cancellation);
            return shards.Sum(shard => shard.Count);
        }
        finally
        {
            shards.ForEach(shard => shard.Dispose());
        }
    }
}
