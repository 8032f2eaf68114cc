using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SahFast.Native;

/// <summary>Turns exceptions into a status and a message, since one that reached C would end the process.</summary>
internal static unsafe class Errors
{
    // Room for the longest path and its cause.
    private const int MessageBytes = 8192;

    [ThreadStatic]
    private static byte[]? _message;

    [ThreadStatic]
    private static Cause _cause;

    [UnmanagedCallersOnly(EntryPoint = "sahfast_last_cause")]
    public static Cause LastCause() => _cause;

    [UnmanagedCallersOnly(EntryPoint = "sahfast_last_error")]
    public static byte* LastError() => AddressOf(_message ?? ""u8);

    /// <summary>For pinned arrays and for literals, which never move and end in a zero.</summary>
    public static byte* AddressOf(ReadOnlySpan<byte> text) => (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(text));

    /// <summary>Runs a call with its arguments passed as a value, so that a static lambda allocates nothing.</summary>
    public static Status Guard<T>(T arguments, Action<T> call)
    {
        try
        {
            call(arguments);
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return Record(exception is AggregateException { InnerException: { } inner } ? inner : exception);
        }
    }

    private static Status Record(Exception exception)
    {
        _cause = exception switch
        {
            FileNotFoundException or DirectoryNotFoundException or KeyNotFoundException => Cause.NotFound,
            UnauthorizedAccessException => Cause.Denied,
            ObjectDisposedException => Cause.Closed,
            _ => Cause.Other,
        };
        try
        {
            Pointers.WriteText(exception.Message, _message ??= GC.AllocateArray<byte>(MessageBytes, pinned: true));
        }
        catch (OutOfMemoryException)
        {
            return Status.OutOfMemory;
        }

        return exception switch
        {
            OperationCanceledException when CallMonitor.Cancellation.IsCancellationRequested => Status.Cancelled,
            ArgumentException or KeyNotFoundException => Status.InvalidArgument,
            InvalidDataException => Status.InvalidData,
            IOException or UnauthorizedAccessException => Status.IOError,
            InvalidOperationException or NotSupportedException or OperationCanceledException => Status.InvalidState,
            OutOfMemoryException => Status.OutOfMemory,
            _ => Status.InternalError,
        };
    }
}
