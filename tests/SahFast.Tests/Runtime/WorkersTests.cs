using System.Diagnostics;

namespace SahFast.Tests.Runtime;

public class WorkersTests
{
    [Property]
    public void For_RunsEachTaskOnceAndNeverSharesAWorker(byte tasks, byte threads)
    {
        var workers = new Workers(1 + (threads % 4));
        var runs = new int[tasks];
        var busy = new int[workers.Count];
        for (int repeat = 0; repeat < 20; repeat++)
        {
            workers.For(tasks, (task, worker) =>
            {
                Assert.Equal(1, Interlocked.Increment(ref busy[worker]));
                runs[task]++;
                Interlocked.Decrement(ref busy[worker]);
            });
        }

        Assert.All(runs, count => Assert.Equal(20, count));
    }

    // The pauses straddle the moment at which an idle helper goes back to the pool.
    [Fact]
    public void For_GetsItsHelperAfterAnyPause()
    {
        var workers = new Workers(2);
        using var together = new Barrier(2);
        for (int pause = 0; pause < 60; pause++)
        {
            workers.For(2, (_, _) => Assert.True(together.SignalAndWait(TimeSpan.FromMinutes(1))));
            for (long start = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(start).TotalMicroseconds < 700 + (10 * pause);)
            {
                Thread.SpinWait(1);
            }
        }
    }

    [Fact]
    public void For_ThrowsTheFirstTasksFailure()
    {
        var failure = Assert.Throws<InvalidDataException>(() => new Workers(2).For(100, (task, _) =>
        {
            if (task >= 40)
            {
                throw new InvalidDataException($"{task}");
            }
        }));
        Assert.Equal("40", failure.Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void For_StopsWhenCancelled(int threads)
    {
        using var source = new CancellationTokenSource();
        int runs = 0;
        Assert.Throws<OperationCanceledException>(() => new Workers(threads, source.Token).For(1000, (_, _) =>
        {
            Interlocked.Increment(ref runs);
            source.Cancel();
        }));
        Assert.InRange(runs, 1, threads);
    }
}
