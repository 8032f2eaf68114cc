namespace SahFast.Search.Scanning;

/// <summary>A code or a vector; the other is empty. Several queries lie one after another.</summary>
internal readonly ref struct Query(ReadOnlySpan<byte> code, ReadOnlySpan<float> vector)
{
    public ReadOnlySpan<byte> Code { get; } = code;

    public ReadOnlySpan<float> Vector { get; } = vector;

    public Query Row(int row, int rows) =>
        new(Code.Slice(Code.Length / rows * row, Code.Length / rows), Vector.Slice(Vector.Length / rows * row, Vector.Length / rows));
}
