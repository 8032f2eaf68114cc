namespace SahFast.Tests.Runtime;

public class OrderedReductionTests
{
    [Property]
    public void Reduce_MergesEveryTermInOrder(byte tasks, byte threads)
    {
        var workers = new Workers(1 + (threads % 4));
        var terms = new int[workers.Slots()];
        List<int> merged = [];
        workers.Reduce(
            tasks,
            (task, _, slot) =>
            {
                terms[slot] = task;
                Thread.SpinWait(task % 7 == 0 ? 2000 : 0);
            },
            slot => merged.Add(terms[slot]));
        Assert.Equal(Enumerable.Range(0, tasks), merged);
    }

    [Fact]
    public void Reduce_FreesTheWorkersThatWaitOnAFailedTerm()
    {
        static void Compute(int task, int worker, int slot)
        {
            if (task == 1)
            {
                Thread.Sleep(50);
                throw new InvalidDataException("slow, then failed");
            }
        }

        Assert.Throws<InvalidDataException>(() => new Workers(3).Reduce(1000, Compute, _ => { }));
    }
}
