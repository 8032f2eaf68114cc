using System.Collections;
using System.Linq.Expressions;
using SahFast.Records;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Filters;

/// <summary>A test of one property against constants, in two forms.</summary>
/// <param name="Property">What is tested.</param>
/// <param name="Test">Takes its value, which may be null.</param>
/// <param name="OnField">The same for a field, given by name, except that a null may fail. Null if the engine cannot ask it.</param>
internal sealed record Question(Property Property, Predicate<object?> Test, Func<string, Filter>? OnField)
{
    public static Question IsNull(Property property) =>
        new(property, value => value is null, property.Codec.Default is null ? Filter.IsNull : _ => Filter.Nothing);

    /// <summary>With <paramref name="widens"/>, values are first converted to the bound's type. Null and NaN never pass.</summary>
    public static Question Compare(Property property, ExpressionType relation, object bound, bool widens)
    {
        Func<string, FieldValue, Filter> compare = relation switch
        {
            ExpressionType.LessThan => Filter.Less,
            ExpressionType.LessThanOrEqual => Filter.LessOrEqual,
            ExpressionType.GreaterThan => Filter.Greater,
            ExpressionType.GreaterThanOrEqual => Filter.GreaterOrEqual,
            _ => Filter.Equal,
        };

        // Integers that become reals may be rounded, and so may floats that become decimals; neither is the field's type then.
        FieldValue field = (widens ? ScalarCodecs.All[bound.GetType()].Codec : property.Codec).StandIn(bound);
        return new(property, Test, field.Type == property.Codec.FieldType ? name => compare(name, field) : null);

        bool Test(object? value) => value is not (null or double.NaN or float.NaN)
            && property.Codec.Order!.Compare(widens ? Convert.ChangeType(value, bound.GetType(), null) : value, bound) switch
            {
                < 0 => relation is ExpressionType.LessThan or ExpressionType.LessThanOrEqual,
                > 0 => relation is ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual,
                _ => relation is not (ExpressionType.LessThan or ExpressionType.GreaterThan),
            };
    }

    /// <summary>The members are null, or of the property's type.</summary>
    public static Question IsAmong(Property property, HashSet<object?> members) => members.Count == 1 && members.Contains(null)
        ? IsNull(property)
        : new(property, members.Contains, StandIns(property.Codec, members) is { } fields ? name => Filter.In(name, fields) : null);

    /// <summary>The property is a list, and no member is null.</summary>
    public static Question HoldsAny(Property property, HashSet<object?> members)
    {
        Type list = property.Model.Type;
        Type type = list.GetElementType() ?? list.GenericTypeArguments[0];
        FieldValue[]? fields = property.Codec.Element is { Order: not null } element && members.All(type.IsInstanceOfType)
            ? StandIns(element, members)
            : null;
        return new(
            property,
            value => value is IEnumerable elements && elements.Cast<object?>().Any(members.Contains),
            fields is null ? null : name => Filter.ContainsAny(name, fields));
    }

    public static Question StartsWith(Property property, string prefix) => new(
        property,
        value => value is string text && text.StartsWith(prefix, StringComparison.Ordinal),
        ScalarCodecs.Repaired(prefix) == prefix ? name => Filter.StartsWith(name, prefix) : null);

    public Question Not() => new(Property, value => !Test(value), OnField is null ? null : name => Filter.Not(OnField(name)));

    private static FieldValue[]? StandIns(Codec codec, HashSet<object?> members)
    {
        FieldValue[] fields = [.. members.OfType<object>().Select(codec.StandIn)];
        return Array.Exists(fields, field => field.IsNull) ? null : fields;
    }
}
