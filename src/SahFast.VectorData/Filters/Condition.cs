using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.VectorData.Storage;

namespace SahFast.VectorData.Filters;

/// <summary>A part of a filter, which works on a page of rows at a time.</summary>
internal abstract class Condition
{
    public static Condition Never { get; } = new Constant(false);

    public static Condition Always { get; } = new Constant(true);

    /// <summary>Clears the bits of the rows that fail. A row whose bit is clear is not tested, as C# skips what follows a false.</summary>
    public abstract void Narrow(RowTable table, int page, Span<ulong> bits);

    public Condition Not() => this == Always ? Never : this == Never ? Always : new Negation(this);

    public Condition And(Condition second) => new Conjunction(this, second);

    public Condition Or(Condition second) => Not().And(second.Not()).Not();

    private sealed class Constant(bool passes) : Condition
    {
        public override void Narrow(RowTable table, int page, Span<ulong> bits)
        {
            if (!passes)
            {
                bits.Clear();
            }
        }
    }

    private sealed class Negation(Condition inner) : Condition
    {
        public override void Narrow(RowTable table, int page, Span<ulong> bits)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            Span<ulong> passing = stackalloc ulong[RowTable.PageWords];
            bits.CopyTo(passing);
            inner.Narrow(table, page, passing);
            for (int word = 0; word < bits.Length; word++)
            {
                bits[word] &= ~passing[word];
            }
        }
    }

    private sealed class Conjunction(Condition first, Condition second) : Condition
    {
        public override void Narrow(RowTable table, int page, Span<ulong> bits)
        {
            first.Narrow(table, page, bits);
            if (bits.ContainsAnyExcept(0UL))
            {
                second.Narrow(table, page, bits);
            }
        }
    }
}

/// <summary>Any expression over some properties. Over one property, it is evaluated once for each value of a page.</summary>
/// <param name="test">Takes the arguments.</param>
/// <param name="arguments">The expression's constants, and a place for each input.</param>
/// <param name="inputs">Where among the arguments each property's value goes.</param>
internal sealed class ExpressionCondition(Func<object?[], object?> test, object?[] arguments, (int Place, ColumnPages Columns)[] inputs)
    : Condition
{
    public override void Narrow(RowTable table, int page, Span<ulong> bits)
    {
        Column[] columns = Array.ConvertAll(inputs, input => input.Columns.At(table, page));
        Span<bool?> known = stackalloc bool?[columns[0].CodeCount];
        for (int word = 0; word < bits.Length; word++)
        {
            for (ulong left = bits[word]; left != 0; left &= left - 1)
            {
                int slot = (word * 64) + BitOperations.TrailingZeroCount(left);
                bool passes = columns.Length == 1 ? known[columns[0].Codes[slot]] ??= Test(columns, slot) : Test(columns, slot);
                bits[word] &= passes ? ulong.MaxValue : ~(1UL << slot);
            }
        }
    }

    private bool Test(Column[] columns, int slot)
    {
        for (int input = 0; input < inputs.Length; input++)
        {
            arguments[inputs[input].Place] = columns[input][columns[input].Codes[slot]];
        }

        return (bool)test(arguments)!;
    }
}
