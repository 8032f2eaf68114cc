using System.Diagnostics;
using SahFast.Search;

namespace SahFast.Durability;

/// <summary>Readers beside a writer that changes, compacts and saves. Every answer must be that of a state during its search.</summary>
internal static class ReaderTrial
{
    public static string Run(string path, TimeSpan duration)
    {
        using HashIndex index = Workload.Create(path, SegmentKind.Planes);
        var clock = Stopwatch.StartNew();
        bool Running() => clock.Elapsed < duration;
        Task<int>[] readers =
        [
            Start(() => Search(index, threads: 1, Running)),
            Start(() => Search(index, threads: 2, Running)),
            Start(() => Reopen(path, Running)),
        ];
        while (Running() && !readers.Any(reader => reader.IsCompleted))
        {
            if (Workload.Advance(index) % 5 == 0)
            {
                index.Save();
            }
        }

        int[] answers = Task.WhenAll(readers).Result;
        return $"{answers[0] + answers[1]} searches and {answers[2]} openings beside {Workload.StepOf(index)} changes: all saw a " +
            "committed state";
    }

    private static Task<int> Start(Func<int> reader) => Task.Factory.StartNew(reader, TaskCreationOptions.LongRunning);

    private static int Search(HashIndex index, int threads, Func<bool> running)
    {
        IndexSearcher searcher = index.CreateSearcher(threads);
        var random = new Random(threads);
        var hits = new Hit[Workload.Items + 1];
        int searches = 0;
        for (; running(); searches++)
        {
            ulong query = (ulong)random.NextInt64();
            long step = Workload.StepOf(index);
            int count = searcher.Search(BitConverter.GetBytes(query), hits);
            for (long last = Workload.StepOf(index); !Workload.IsAnswerAt(step, query, hits.AsSpan(0, count)); step++)
            {
                Workload.Require(step < last, $"an answer fits no state up to step {last}");
            }
        }

        return searches;
    }

    private static int Reopen(string path, Func<bool> running)
    {
        int openings = 0;
        for (long seen = 0; running(); openings++)
        {
            long step = Workload.CheckFile(path);
            Workload.Require(step >= seen, $"the file went back from step {seen} to {step}");
            seen = step;
            Thread.Sleep(5);
        }

        return openings;
    }
}
