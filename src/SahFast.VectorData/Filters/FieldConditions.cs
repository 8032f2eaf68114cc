using SahFast.Records;
using SahFast.Search;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;

namespace SahFast.VectorData.Filters;

/// <summary>Puts questions about a model's properties to the fields of one snapshot.</summary>
/// <param name="records">The snapshot.</param>
/// <param name="schema">Its schema.</param>
/// <param name="numbers">The number there of each of the model's properties, by ordinal.</param>
internal sealed class FieldConditions(IndexSnapshot records, Schema schema, int[] numbers)
{
    /// <summary>The numbers of the fields that the tests of a record read.</summary>
    public HashSet<int> Asked { get; } = [];

    public Func<RecordReader, object?> ReaderOf(Property property)
    {
        int number = numbers[property.Ordinal];
        Asked.Add(number);
        return record => record.Read(number, property.Codec) ?? property.Codec.Default;
    }

    public Condition Ask(Question question, bool negated)
    {
        (Property property, Predicate<object?> test, Func<string, Filter>? onField) = negated ? question.Not() : question;
        Func<RecordReader, object?> read = ReaderOf(property);
        Predicate<RecordReader> passes = record => test(read(record));
        int number = numbers[property.Ordinal];
        if (onField is null || schema.Columns[number] is not { } name || HasStrangeValues(number))
        {
            return Condition.Opaque(passes);
        }

        // The engine's comparisons pass no null. To C# that is null or, in a record older than the property, zero.
        bool nullPasses = test(property.Codec.Default);
        Filter where = !records.Fields.ContainsKey(name) ? (nullPasses ? Filter.Everything : Filter.Nothing)
            : nullPasses ? Filter.Or(onField(name), Filter.IsNull(name))
            : onField(name);
        return new Condition(where, isExact: true, passes);
    }

    private bool HasStrangeValues(int number) =>
        records.Fields.ContainsKey(Schema.StrangeColumn) && records.CountWhere(Filter.Contains(Schema.StrangeColumn, number)) > 0;
}
