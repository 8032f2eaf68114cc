using System.CommandLine;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The training that an index for a recall needs as it grows, and the option that puts it off.</summary>
internal sealed class DueTraining
{
    public Option<bool> Option { get; } = Parameters.Flag(
        "--no-train", "Leave any training that is due to a later add or compact. Searches stay slower until then.");

    public static void Mention(HashIndex index, CommandContext context)
    {
        if (index.NeedsTraining)
        {
            context.Note("training is due; 'sahfast compact' does it");
        }
    }

    public void Run(HashIndex index, CommandContext context)
    {
        if (!index.NeedsTraining)
        {
            return;
        }

        if (context.Get(Option))
        {
            Mention(index, context);
            return;
        }

        index.Train(context.Threads, context.Progress, context.Cancellation);
        context.Note($"tuned for {index.Count} items: {RecallArguments.Describe(index)}");
    }
}
