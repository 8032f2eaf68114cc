using System.Runtime.CompilerServices;
using SahFast.Records;
using SahFast.VectorData.Storage;

namespace SahFast.VectorData.Filters;

/// <summary>A part of a filter: what the engine can decide of it, and a test of one record for the rest.</summary>
/// <param name="where">Passes at least the records that the condition does.</param>
/// <param name="isExact">Whether it passes no others.</param>
/// <param name="passes">Decides the whole condition.</param>
internal sealed class Condition(Filter where, bool isExact, Predicate<RecordReader> passes)
{
    private static readonly Condition Always = new(Filter.Everything, isExact: true, _ => true);
    private static readonly Condition Never = new(Filter.Nothing, isExact: true, _ => false);

    public Filter Where => where;

    public bool IsExact => isExact;

    public static Condition Constant(bool passes) => passes ? Always : Never;

    public static Condition Opaque(Predicate<RecordReader> passes) => new(Filter.Everything, isExact: false, passes);

    public bool Passes(RecordReader record)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return passes(record);
    }

    /// <summary>As in C#, the second is not tested where the first decides.</summary>
    public Condition Join(Condition second, bool needsBoth)
    {
        if (this == Constant(needsBoth))
        {
            return second;
        }

        Predicate<RecordReader> joined = record => Passes(record) == needsBoth ? second.Passes(record) : !needsBoth;
        try
        {
            return new(needsBoth ? Filter.And(where, second.Where) : Filter.Or(where, second.Where), isExact && second.IsExact, joined);
        }
        catch (FilterException)
        {
            // It is deeper or longer than the engine's filters may be.
            return Opaque(joined);
        }
    }
}
