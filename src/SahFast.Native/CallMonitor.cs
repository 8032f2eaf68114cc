using System.Runtime.InteropServices;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>
/// What a <c>sahfast_monitor</c> points to, and its functions. It is polled and calls nothing back, so a host's interpreter is never
/// entered from a worker.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "A thread may still be attached when it is freed.")]
internal sealed unsafe class CallMonitor : IProgress<ProgressReport>
{
    private const int StageBytes = 64;

    private readonly CancellationTokenSource _cancelled = new();
    private readonly Lock _gate = new();
    private ProgressReport _latest;

    /// <summary>The calling thread's.</summary>
    [field: ThreadStatic]
    public static CallMonitor? Current { get; private set; }

    public static CancellationToken Cancellation => Current?._cancelled.Token ?? default;

    [UnmanagedCallersOnly(EntryPoint = "sahfast_monitor_create")]
    public static Status CreateMonitor(nint monitor) =>
        Errors.Guard(monitor, static handle => Create(handle, nameof(monitor), () => new CallMonitor()));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_monitor_free")]
    public static void FreeMonitor(nint monitor) => Free(monitor);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_monitor_attach")]
    public static Status Attach(nint monitor) => Errors.Guard(monitor, static handle => Current = handle == 0 ? null : Of(handle));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_monitor_cancel")]
    public static Status Cancel(nint monitor) => Errors.Guard(monitor, static handle => Of(handle)._cancelled.Cancel());

    [UnmanagedCallersOnly(EntryPoint = "sahfast_monitor_get_progress")]
    public static Status GetProgress(nint monitor, nint progress) => Errors.Guard((monitor, progress), static call =>
    {
        CallMonitor source = Of(call.monitor);
        ref Progress destination = ref Deref<Progress>(call.progress, nameof(progress));
        using Lock.Scope turn = source._gate.EnterScope();
        WriteText(source._latest.Stage, MemoryMarshal.CreateSpan(ref destination.Stage[0], StageBytes));
        (destination.Completed, destination.Total) = (source._latest.Completed, source._latest.Total);
    });

    public void Report(ProgressReport value)
    {
        using Lock.Scope turn = _gate.EnterScope();
        _latest = value;
    }

    private static CallMonitor Of(nint monitor) => Target<CallMonitor>(monitor, nameof(monitor));

    private struct Progress
    {
        public fixed byte Stage[StageBytes];
        public long Completed;
        public long Total;
    }
}
