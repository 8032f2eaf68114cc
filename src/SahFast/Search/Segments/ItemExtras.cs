namespace SahFast.Search.Segments;

/// <summary>What an item holds that no search reads.</summary>
internal readonly ref struct ItemExtras
{
    /// <summary>In UTF-8.</summary>
    public ReadOnlySpan<byte> Name { get; init; }

    public ReadOnlySpan<byte> Data { get; init; }

    public long Stamp { get; init; }
}
