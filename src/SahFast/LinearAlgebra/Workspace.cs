using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra;

/// <summary>Work that splits into numbered tasks, each of which may use its worker's own workspace.</summary>
internal interface IKernelJob
{
    void Run(int task, Workspace own);
}

/// <summary>The threads and packing buffers of the kernels. It serves one call at a time.</summary>
internal sealed unsafe class Workspace
{
    private readonly Workspace[] _perWorker;
    private readonly Action<int, int> _runTask;
    private delegate*<void*, int, Workspace, void> _runJob;
    private void* _job;
    private byte[] _packingBuffer = [];

    public Workspace(int threads, CancellationToken cancellation = default)
    {
        Workers = new Workers(threads, cancellation);
        _perWorker = threads == 1 ? [this] : [.. Enumerable.Range(0, threads).Select(_ => new Workspace(1, cancellation))];
        _runTask = (task, worker) => _runJob(_job, task, _perWorker[worker]);
    }

    public Workers Workers { get; }

    /// <summary>The one-thread workspace that belongs to a worker of <see cref="Workers"/>.</summary>
    public Workspace ForWorker(int worker) => _perWorker[worker];

    /// <summary>Runs a job's tasks on the workers without allocating.</summary>
    public void Run<TJob>(int tasks, TJob job)
        where TJob : unmanaged, IKernelJob
    {
        if (tasks == 1 || Workers.Count == 1)
        {
            for (int task = 0; task < tasks; task++)
            {
                Workers.Cancellation.ThrowIfCancellationRequested();
                job.Run(task, _perWorker[0]);
            }

            return;
        }

        _job = &job;
        _runJob = &RunJob<TJob>;
        Workers.For(tasks, _runTask);
    }

    /// <summary>Cache-line-aligned scratch, valid until the next call.</summary>
    public T* PackingBuffer<T>(int length)
        where T : unmanaged
    {
        int bytes = (length * sizeof(T)) + Simd.CacheLine;
        if (_packingBuffer.Length < bytes)
        {
            _packingBuffer = GC.AllocateUninitializedArray<byte>(Math.Max(bytes, _packingBuffer.Length * 3 / 2), pinned: true);
        }

        return (T*)(((nint)Unsafe.AsPointer(ref _packingBuffer[0]) + Simd.CacheLine - 1) & -Simd.CacheLine);
    }

    private static void RunJob<TJob>(void* job, int task, Workspace own)
        where TJob : unmanaged, IKernelJob => ((TJob*)job)->Run(task, own);
}
