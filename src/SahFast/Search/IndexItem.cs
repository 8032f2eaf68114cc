namespace SahFast.Search;

/// <summary>An item as an index holds it.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Code">Its code, in <c>numpy.packbits</c> order.</param>
/// <param name="Name">Its name, if it has one.</param>
/// <param name="Stamp">The number that was added with it, or 0.</param>
public readonly record struct IndexItem(long Id, ReadOnlyMemory<byte> Code, string? Name, long Stamp)
{
    /// <summary>The bytes that were added with it, if any.</summary>
    public ReadOnlyMemory<byte> Data { get; init; }
}
