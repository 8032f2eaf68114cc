using System.CommandLine;
using SahFast.Search;

namespace SahFast.Cli.Inputs;

/// <summary>One of several equal runs of consecutive items, so that shards joined in order are the whole.</summary>
internal readonly record struct Shard(int Number, int Total)
{
    public static Shard Whole => new(0, 1);

    public static Option<Shard?> CreateOption() => Parameters.Parsed(
        "--shard", "I/N", "Do only part I of N, counted from 0. Ids stay those of the whole input.", "I/N with I from 0 to N-1", Parse);

    /// <summary>Notes which part an index holds.</summary>
    public void RecordIn(HashIndex index)
    {
        index.SetProperty(ShardRecord.Key, ToString());
        index.Tuning = ShardRecord.Mark(index.Tuning, isShard: true);
    }

    public override string ToString() => ShardRecord.Format(Number, Total);

    public ItemRange Of(long count)
    {
        long first = (long)((Int128)count * Number / Total);
        return new ItemRange(first, (long)((Int128)count * (Number + 1) / Total) - first);
    }

    private static Shard? Parse(string text) =>
        ShardRecord.TryParse(text, out int number, out int total) ? new Shard(number, total) : null;
}
