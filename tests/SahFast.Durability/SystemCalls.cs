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
    /// <summary>In place of an errno: the call succeeds without being made.</summary>
    public const int Pretend = -1;

    private static Func<SystemCall, int>? _hook;

    public SystemCalls(Func<SystemCall, int> hook)
    {
        _hook = hook;
        SetHook(&Ask);
    }

    public void Dispose() => SetHook(null);

    /// <summary>From now on every file seems to be on an SMB share, and one that is locked cannot be written.</summary>
    public static void ImitateSmb() => ((delegate* unmanaged<void>)Find("imitate_smb"))();

    // The functions are in tests/checks/support/system_calls.c, which must be preloaded.
    private static nint Find(string name) => NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), name);

    private static void SetHook(delegate* unmanaged<SystemCall, int> hook) =>
        ((delegate* unmanaged<void*, void>)Find("set_system_call_hook"))(hook);

    [UnmanagedCallersOnly]
    private static int Ask(SystemCall call) => _hook!(call);
}
