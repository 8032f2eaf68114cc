namespace SahFast.Benchmarks.Harness;

internal sealed class AotSpeedReport() : Report("aot-speed", "Native AOT beside the JIT")
{
    private const int Rounds = 41;
    private const double WarmUpSeconds = 2;

    public override void Run(ReportPage page)
    {
        using WorkloadProcess jit = WorkloadProcess.OnJit(), aot = WorkloadProcess.OnAot();
        page.Paragraph(
            $"Two builds of bench/SahFast.Workloads take {Rounds} turns each, on one thread. The JIT has {WarmUpSeconds} s of each " +
            "workload beforehand, to reach its last tier. Native AOT is built for x86-64-v3, as the command is. The searches are of a " +
            "million 64-bit codes. The bytes are those that one call allocates on its thread.");
        page.Table(["Workload", "JIT", "Native AOT", "AOT's speed", "Allocated, JIT", "Allocated, AOT"], jit.Names.Select(name =>
        {
            for (double spent = 0; spent < WarmUpSeconds;)
            {
                spent += Timing.Time(() => jit.Time(name));
            }

            Timing[] times = Timing.AlternateSelfTimed(Rounds, () => jit.Time(name), () => aot.Time(name));
            return new[]
            {
                name, Show.Time(times[0].Seconds), Show.Time(times[1].Seconds), Show.Ratio(times[1].SpeedOver(times[0])),
                Show.Bytes(jit.Bytes), Show.Bytes(aot.Bytes),
            };
        }));
    }
}
