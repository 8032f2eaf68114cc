namespace SahFast.Workloads;

/// <summary>
/// Prints its kernel tier and its workloads' names. Then, for each name that it reads, it times one turn and prints the seconds
/// and the bytes of a call. So two builds of it can take turns.
/// </summary>
internal static class Program
{
    private static void Main()
    {
        (EncodingBenchmarks encoding, KernelBenchmarks kernels, SearchBenchmarks search) = (new(), new(), new());
        var training = new TrainingBenchmarks();
        var workloads = new OrderedDictionary<string, Action>
        {
            [nameof(search.Top10)] = () => search.Top10(),
            [nameof(search.Top1000)] = () => search.Top1000(),
            [nameof(search.Top10Of100Queries)] = search.Top10Of100Queries,
            [nameof(encoding.EncodeSetOf1369)] = encoding.EncodeSetOf1369,
            [nameof(encoding.Encode1369Vectors)] = encoding.Encode1369Vectors,
            [nameof(kernels.Gemm512)] = kernels.Gemm512,
            [nameof(kernels.Cholesky512)] = () => kernels.Cholesky512(),
            [nameof(kernels.Eigen512)] = kernels.Eigen512,
            [nameof(training.RbaOn8000)] = () => training.RbaOn8000(),
        };
        Console.WriteLine(Kernels.Tier);
        Console.WriteLine(string.Join(' ', workloads.Keys));
        while (Console.ReadLine() is { } name)
        {
            Action work = workloads[name];
            double seconds = Timing.Turn(() => Timing.Time(work))();
            long before = GC.GetAllocatedBytesForCurrentThread();
            work();
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            Console.WriteLine($"{seconds:R} {bytes}");
        }
    }
}
