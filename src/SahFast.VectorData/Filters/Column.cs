using System.Collections;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Filters;

/// <summary>
/// One property over one page of rows: its values in order, and for each row the code of its value. A comparison of any type is
/// then a binary search and a range of codes, and any other test is made once for each distinct value.
/// </summary>
internal sealed class Column
{
    private readonly Codec _codec;
    private readonly List<object?> _values = [null];

    /// <summary>Only the rows that <paramref name="earlier"/> was not made from are read.</summary>
    public Column(byte[]?[] rows, Codec codec, Column? earlier, Func<int, object?> read)
    {
        _codec = codec;
        Rows = rows;
        Codes = new ushort[rows.Length];
        List<int> kept = [];
        List<(object Value, int Slot)> fresh = [];
        for (int slot = 0; slot < rows.Length; slot++)
        {
            if (rows[slot] is not null && rows[slot] == earlier?.Rows[slot])
            {
                kept.Add(slot);
            }
            else if (rows[slot] is not null && read(slot) is { } value)
            {
                fresh.Add((value, slot));
            }
        }

        Merge(earlier, kept, fresh);
        _values.TrimExcess();
    }

    /// <summary>What it was made from.</summary>
    public byte[]?[] Rows { get; }

    /// <summary>By slot. The code of null is 0.</summary>
    public ushort[] Codes { get; }

    /// <summary>One more than the largest code.</summary>
    public int CodeCount => _values.Count;

    /// <summary>For a property that is a list: the codes of the lists that hold each element.</summary>
    public Dictionary<object, List<ushort>> Holders => field ??= FindHolders();

    public object? this[int code] => _values[code];

    /// <summary>The first code, from <paramref name="low"/> on, whose value ranks above the bound, or at it if that counts too.</summary>
    public int FirstBeyond(Bound bound, bool orAt, int low)
    {
        for (int high = CodeCount; low < high;)
        {
            int middle = (low + high) / 2;
            int rank = bound.Rank(_values[middle]!);
            (low, high) = rank > 0 || (rank == 0 && orAt) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    private void Merge(Column? earlier, List<int> kept, List<(object Value, int Slot)> fresh)
    {
        IComparer<object>? order = _codec.Order;
        if (order is not null)
        {
            fresh.Sort((a, b) => order.Compare(a.Value, b.Value));
        }

        bool[] isUsed = new bool[earlier?.CodeCount ?? 0];
        kept.ForEach(slot => isUsed[earlier!.Codes[slot]] = true);
        ushort[] newCodes = new ushort[isUsed.Length];
        int next = 0;
        for (int code = 1; code < isUsed.Length; code++)
        {
            if (isUsed[code])
            {
                for (; next < fresh.Count && order?.Compare(fresh[next].Value, earlier![code]) < 0; next++)
                {
                    Codes[fresh[next].Slot] = Append(fresh[next].Value);
                }

                newCodes[code] = Append(earlier![code]!);
            }
        }

        for (; next < fresh.Count; next++)
        {
            Codes[fresh[next].Slot] = Append(fresh[next].Value);
        }

        kept.ForEach(slot => Codes[slot] = newCodes[earlier!.Codes[slot]]);
    }

    private ushort Append(object value)
    {
        if (!_codec.TiesAreIdentical || !value.Equals(_values[^1]))
        {
            _values.Add(value);
        }

        return (ushort)(_values.Count - 1);
    }

    private Dictionary<object, List<ushort>> FindHolders()
    {
        Dictionary<object, List<ushort>> holders = [];
        for (ushort code = 1; code < CodeCount; code++)
        {
            foreach (object element in ((IEnumerable)_values[code]!).OfType<object>())
            {
                (holders.GetValueOrDefault(element) ?? (holders[element] = [])).Add(code);
            }
        }

        return holders;
    }
}

/// <summary>A constant that a column's values are compared with.</summary>
/// <param name="Value">It is not null or NaN.</param>
/// <param name="Order">The order of its type.</param>
/// <param name="Widens">Whether the column's values must first be converted to its type.</param>
internal readonly record struct Bound(object Value, IComparer<object> Order, bool Widens)
{
    public int Rank(object stored) => Order.Compare(Widens ? Convert.ChangeType(stored, Value.GetType(), null) : stored, Value);
}
