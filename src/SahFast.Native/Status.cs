namespace SahFast.Native;

/// <summary>The values of <c>sahfast_status</c>.</summary>
internal enum Status
{
    Ok,
    InvalidArgument,
    InvalidData,
    IOError,
    InvalidState,
    OutOfMemory,
    InternalError,
}
