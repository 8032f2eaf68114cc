using System.Runtime.InteropServices;

namespace SahFast.Durability;

internal enum SystemCall
{
    Write,
    Flush,
    Rename,
    Lock,
}

/// <summary>Until disposed, asks a function before each of this thread's system calls for an errno to fail with, or 0.</summary>
internal sealed unsafe class SystemCalls : IDisposable
{
    private static Func<SystemCall, int>? _hook;

    public SystemCalls(Func<SystemCall, int> hook)
    {
        _hook = hook;
        SetHook(&Ask);
    }

    public void Dispose() => SetHook(null);

    // The function is in tests/checks/support/system_calls.c, which must be preloaded.
    private static void SetHook(delegate* unmanaged<SystemCall, int> hook) =>
        ((delegate* unmanaged<void*, void>)NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "set_system_call_hook"))(hook);

    [UnmanagedCallersOnly]
    private static int Ask(SystemCall call) => _hook!(call);
}
