using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>A snapshot, and the mapping that its sections may lie in. Disposing a lease lets the mapping go.</summary>
internal sealed record SnapshotLease(Snapshot State, FileMapping? Mapping) : IDisposable
{
    public void Dispose() => Mapping?.Release();
}
