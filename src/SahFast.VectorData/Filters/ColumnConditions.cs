using System.Linq.Expressions;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SahFast.VectorData.Storage;

namespace SahFast.VectorData.Filters;

/// <summary>A condition that is decided by the codes of one column.</summary>
internal abstract class ColumnCondition(ColumnPages columns) : Condition
{
    public sealed override void Narrow(RowTable table, int page, Span<ulong> bits) => Narrow(columns.At(table, page), bits);

    protected abstract void Narrow(Column column, Span<ulong> bits);

    /// <summary>Keeps the rows with codes from <paramref name="first"/> up to, but without, <paramref name="end"/>.</summary>
    protected static void KeepRange(Column column, int first, int end, Span<ulong> bits)
    {
        if (first >= end)
        {
            bits.Clear();
            return;
        }

        ReadOnlySpan<Vector128<ushort>> codes = MemoryMarshal.Cast<ushort, Vector128<ushort>>(column.Codes);
        Span<ushort> sixteens = MemoryMarshal.Cast<ulong, ushort>(bits);
        var least = Vector128.Create((ushort)first);
        var width = Vector128.Create((ushort)(end - first));
        for (int at = 0; at < sixteens.Length; at++)
        {
            Vector128<ushort> lower = Vector128.LessThan(codes[2 * at] - least, width);
            Vector128<ushort> upper = Vector128.LessThan(codes[(2 * at) + 1] - least, width);
            sixteens[at] &= (ushort)Vector128.Narrow(lower, upper).ExtractMostSignificantBits();
        }
    }

    protected static void KeepMarked(Column column, ReadOnlySpan<byte> marks, Span<ulong> bits)
    {
        if (!marks.Contains((byte)1))
        {
            bits.Clear();
            return;
        }

        for (int word = 0; word < bits.Length; word++)
        {
            ReadOnlySpan<ushort> codes = column.Codes.AsSpan(word * 64, 64);
            ulong marked = 0;
            for (int bit = 0; bit < codes.Length; bit++)
            {
                marked |= (ulong)marks[codes[bit]] << bit;
            }

            bits[word] &= marked;
        }
    }
}

internal sealed class IsNull(ColumnPages columns) : ColumnCondition(columns)
{
    protected override void Narrow(Column column, Span<ulong> bits) => KeepRange(column, 0, 1, bits);
}

/// <summary>The property equals a constant, or lies on one side of it. Null and NaN do neither.</summary>
internal sealed class Comparison(ColumnPages columns, ExpressionType relation, Bound bound) : ColumnCondition(columns)
{
    protected override void Narrow(Column column, Span<ulong> bits)
    {
        int first = 1;
        while (first < column.CodeCount && column[first] is double.NaN or float.NaN)
        {
            first++;
        }

        if (relation is not (ExpressionType.LessThan or ExpressionType.LessThanOrEqual))
        {
            first = column.FirstBeyond(bound, orAt: relation != ExpressionType.GreaterThan, first);
        }

        int end = relation is ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual
            ? column.CodeCount
            : column.FirstBeyond(bound, orAt: relation == ExpressionType.LessThan, first);
        KeepRange(column, first, end, bits);
    }
}

/// <summary>The property is one of some constants of its type.</summary>
internal sealed class IsAmong(ColumnPages columns, HashSet<object?> members, IComparer<object> order) : ColumnCondition(columns)
{
    // About the comparisons that it takes to find a member in a page.
    private const int StepsPerSearch = 16;

    protected override void Narrow(Column column, Span<ulong> bits)
    {
        Span<byte> marks = stackalloc byte[column.CodeCount];
        if (members.Count >= column.CodeCount / StepsPerSearch)
        {
            for (int code = 0; code < marks.Length; code++)
            {
                marks[code] = (byte)(members.Contains(column[code]) ? 1 : 0);
            }
        }
        else
        {
            foreach (object? member in members)
            {
                marks[CodesOf(member, column)].Fill(1);
            }
        }

        KeepMarked(column, marks, bits);
    }

    private Range CodesOf(object? member, Column column)
    {
        if (member is null)
        {
            return 0..1;
        }

        var bound = new Bound(member, order, Widens: false);
        int first = column.FirstBeyond(bound, orAt: true, 1);
        int end = first;
        while (end < column.CodeCount && member.Equals(column[end]))
        {
            end++;
        }

        return first..end;
    }
}

/// <summary>The property is a list that holds one of some constants, none of them null.</summary>
internal sealed class HoldsAny(ColumnPages columns, HashSet<object?> members) : ColumnCondition(columns)
{
    protected override void Narrow(Column column, Span<ulong> bits)
    {
        Span<byte> marks = stackalloc byte[column.CodeCount];
        foreach (object? member in members)
        {
            foreach (ushort code in CollectionsMarshal.AsSpan(column.Holders.GetValueOrDefault(member!)))
            {
                marks[code] = 1;
            }
        }

        KeepMarked(column, marks, bits);
    }
}
