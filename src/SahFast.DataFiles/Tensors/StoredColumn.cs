using SahFast.Formats;

namespace SahFast.DataFiles.Tensors;

/// <summary>An array whose rows lie in the file as they are.</summary>
/// <param name="name">Its name.</param>
/// <param name="type">Its values, or null if they are not read.</param>
/// <param name="shape">Its axes.</param>
/// <param name="read">Fills whole rows from a first one on.</param>
internal sealed class StoredColumn(string name, ElementType? type, long[] shape, Action<long, Span<byte>> read) : DataColumn
{
    /// <summary>What the file calls a type that is not read.</summary>
    public string? Unknown { get; init; }

    public override string Name => name;

    /// <summary>The engine goes by <see cref="NumberType"/>, which also knows bfloat16.</summary>
    public override Type? ValueType => type switch
    {
        { Kind: 'f' } => type.Value.Size switch { 2 => typeof(Half), 4 => typeof(float), _ => typeof(double) },
        { Kind: 'i' } => type.Value.Size switch { 1 => typeof(sbyte), 2 => typeof(short), 4 => typeof(int), _ => typeof(long) },
        { Kind: 'u' } => type.Value.Size switch { 1 => typeof(byte), 2 => typeof(ushort), 4 => typeof(uint), _ => typeof(ulong) },
        { Kind: 'b' } => typeof(bool),
        _ => null,
    };

    public override bool HoldsArrays => shape.Length > 1;

    // One of an unknown type is still a candidate, so that it is refused by its type, and no other array is read in its place.
    internal override ElementType? NumberType => type ?? ElementType.UInt8;

    public override long[] GetShape() => type is not null
        ? [.. shape]
        : throw new InvalidDataException($"holds values of type {Quote.Of(Unknown)}; save the tensor after .float()");

    public override void Read(long firstRow, Span<byte> destination) => read(firstRow, destination);

    public override IEnumerable<string> ReadText() => throw new InvalidDataException("holds numbers, not text");
}
