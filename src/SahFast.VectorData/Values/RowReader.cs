namespace SahFast.VectorData.Values;

/// <summary>Finds the fields of a <see cref="Row"/>, soonest if they are asked for in their order.</summary>
internal ref struct RowReader(ReadOnlySpan<byte> row)
{
    private readonly ReadOnlySpan<byte> _row = row;
    private int _next = Row.HeaderBytes;

    public object? Read(int number, Codec codec) => TryFind(number, out ReadOnlySpan<byte> value) ? codec.Read(value) : codec.Default;

    public bool TryFind(int number, out ReadOnlySpan<byte> value) =>
        TryFind(number, _next, _row.Length, out value) || TryFind(number, Row.HeaderBytes, _next, out value);

    private bool TryFind(int number, int at, int end, out ReadOnlySpan<byte> value)
    {
        while (at < end)
        {
            value = _row.Slice(at + Row.FieldHeaderBytes, Row.LengthAt(_row, at));
            bool found = Row.NumberAt(_row, at) == number;
            at += Row.FieldHeaderBytes + value.Length;
            if (found)
            {
                _next = at;
                return true;
            }
        }

        value = default;
        return false;
    }
}
