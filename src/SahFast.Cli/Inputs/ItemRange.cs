namespace SahFast.Cli.Inputs;

/// <summary>Consecutive items of an input.</summary>
internal readonly record struct ItemRange(long First, long Count)
{
    public static ItemRange All(long count) => new(0, count);

    /// <summary>The range in pieces of at most <paramref name="size"/> items, with progress shown and Ctrl-C heeded between them.</summary>
    public IEnumerable<(long First, int Count)> Walk(int size, string stage, CommandContext context)
    {
        for (long done = 0; done < Count; done += size)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress.Report(new ProgressReport(stage, done, Count));
            yield return (First + done, (int)Math.Min(size, Count - done));
        }
    }
}
