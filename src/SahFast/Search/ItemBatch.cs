using SahFast.Records;

namespace SahFast.Search;

/// <summary>Items to put in an index, one a row in each span that is given. The index copies what it keeps.</summary>
public readonly ref struct ItemBatch
{
    /// <summary>
    /// Rows of <see cref="HashIndex.CodeBytes"/>, in <c>numpy.packbits</c> order. If empty, the model encodes <see cref="Vectors"/>.
    /// An index with cells takes only vectors.
    /// </summary>
    public ReadOnlySpan<byte> Codes { get; init; }

    /// <summary>Rows of the model's pooled dimension. Required where the index keeps vectors.</summary>
    public ReadOnlySpan<float> Vectors { get; init; }

    /// <summary>Any 64-bit numbers. If empty, items are numbered from <see cref="HashIndex.NextId"/> on.</summary>
    public ReadOnlySpan<long> Ids { get; init; }

    /// <summary>Optional names, of up to 65,536 bytes in UTF-8. An empty name counts as none.</summary>
    public ReadOnlySpan<string?> Names { get; init; }

    /// <summary>An optional number to keep with each item, such as the version of what it was made from.</summary>
    public ReadOnlySpan<long> Stamps { get; init; }

    /// <summary>Optional bytes to keep with each item, up to 16 MiB. They are saved, replaced and removed with it.</summary>
    public ReadOnlySpan<ReadOnlyMemory<byte>> Data { get; init; }

    /// <summary>
    /// Optional fields, each with a value for every item. An item's may take 16 MiB. They are saved, replaced and removed with it.
    /// </summary>
    public ReadOnlySpan<FieldColumn> Fields { get; init; }

    /// <summary>
    /// Optionally, which items have no vector, in an index with cells. Their rows of <see cref="Vectors"/> are ignored, and no search
    /// for a vector finds them.
    /// </summary>
    public ReadOnlySpan<bool> Vectorless { get; init; }

    /// <summary>The most threads that encode <see cref="Vectors"/>, the caller's included. Unset, it is 1.</summary>
    public int Threads { get; init; }

    /// <summary>What <see cref="Hashing.HashEncoder.EncodeRecords"/> made of the vectors, in place of <see cref="Codes"/>.</summary>
    internal ReadOnlySpan<byte> Records { get; init; }
}
