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
    Cancelled,
}

/// <summary>The values of <c>sahfast_last_cause</c>.</summary>
internal enum Cause
{
    Other,
    NotFound,
    Denied,
    Closed,
}
