using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Filters;

/// <summary>
/// Turns a LINQ filter into a <see cref="Condition"/>. Logic, comparisons with a constant and membership work on columns alone,
/// and so are as fast under Native AOT. Whatever else C# allows is evaluated as an expression.
/// </summary>
internal sealed class FilterTranslator(BoundCollection collection, ParameterExpression record)
{
    private ExpressionCache Expressions => FilterCache.Of(collection.Open).Expressions;

    public Condition Translate(Expression test)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        switch (test)
        {
            case BinaryExpression { NodeType: ExpressionType.AndAlso or ExpressionType.And } both:
                Condition first = Translate(both.Left);
                return first == Condition.Never ? first : first.And(Translate(both.Right));
            case BinaryExpression { NodeType: ExpressionType.OrElse or ExpressionType.Or } either:
                Condition one = Translate(either.Left);
                return one == Condition.Always ? one : one.Or(Translate(either.Right));
            case UnaryExpression { NodeType: ExpressionType.Not, Method: null } negation:
                return Translate(negation.Operand).Not();
            case var _ when IsConstant(test):
                return Expressions.Evaluate(test) is true ? Condition.Always : Condition.Never;
            default:
                return OnColumn(test) ?? AsExpression(test);
        }
    }

    private Condition? OnColumn(Expression test) => test switch
    {
        BinaryExpression binary when IsRelation(binary) && IsConstant(binary.Right) => Compare(binary.Left, binary.NodeType, binary.Right),
        BinaryExpression binary when IsRelation(binary) && IsConstant(binary.Left) =>
            Compare(binary.Right, Patterns.Mirror(binary.NodeType), binary.Left),
        MemberExpression { Member.Name: nameof(Nullable<>.HasValue), Expression: { } owner } when OperandOf(owner) is var (property, _) =>
            new IsNull(collection.ColumnsOf(property)).Not(),
        MethodCallExpression { Method.Name: nameof(Enumerable.Any), Arguments: [var list, LambdaExpression each] } call
            when call.Method.DeclaringType == typeof(Enumerable) => Holds(list, MembersWanted(each)),
        _ when Patterns.MatchContains(test) is var (sequence, item) =>
            IsConstant(item) ? Holds(sequence, [Expressions.Evaluate(item)]) : Among(item, sequence),
        _ => Compare(test, ExpressionType.Equal, Expression.Constant(true)),
    };

    private static bool IsRelation(BinaryExpression binary) =>
        (binary.Method is null || ScalarCodecs.All.ContainsKey(binary.Method.DeclaringType!))
        && (binary.NodeType is ExpressionType.Equal or ExpressionType.NotEqual || Patterns.Mirror(binary.NodeType) != binary.NodeType);

    private Condition? Compare(Expression operand, ExpressionType relation, Expression constant)
    {
        if (OperandOf(operand) is not var (property, type))
        {
            return null;
        }

        if (relation == ExpressionType.NotEqual)
        {
            return Compare(operand, ExpressionType.Equal, constant)?.Not();
        }

        return Expressions.Evaluate(constant) switch
        {
            null => relation == ExpressionType.Equal ? new IsNull(collection.ColumnsOf(property)) : Condition.Never,
            double.NaN or float.NaN => Condition.Never,
            object value when value.GetType() == type && property.Codec.Order is { } order =>
                new Comparison(collection.ColumnsOf(property), relation, new Bound(value, order, type != TypeOf(property))),
            _ => null,
        };
    }

    private IsAmong? Among(Expression operand, Expression sequence) =>
        IsConstant(sequence)
        && OperandOf(operand) is ({ Codec.Order: { } order } property, Type type) && type == TypeOf(property)
        && Patterns.MembersOf(Expressions.Evaluate(sequence)) is { } members
        && members.All(member => member is null || member.GetType() == type)
            ? new IsAmong(collection.ColumnsOf(property), members, order)
            : null;

    private HoldsAny? Holds(Expression list, HashSet<object?>? members) =>
        members?.Contains(null) == false && PropertyOf(Patterns.WithoutCasts(list)) is { Codec.Name: [.., '[', ']'] } property
            ? new HoldsAny(collection.ColumnsOf(property), members)
            : null;

    /// <summary>The constants of <c>element => constants.Contains(element)</c>.</summary>
    private HashSet<object?>? MembersWanted(LambdaExpression each) =>
        Patterns.MatchContains(each.Body) is var (sequence, item) && item == each.Parameters[0]
        && IsConstant(sequence) && !Patterns.Mentions(sequence, each.Parameters[0])
            ? Patterns.MembersOf(Expressions.Evaluate(sequence))
            : null;

    private ExpressionCondition AsExpression(Expression test)
    {
        var shape = new Shape(test, PropertyOf);
        (int, ColumnPages)[] inputs = [.. shape.Inputs.Select(input => (input.Value, collection.ColumnsOf(input.Key)))];
        return new ExpressionCondition(Expressions.Compile(shape), [.. shape.Arguments], inputs);
    }

    /// <summary>A property under conversions that keep its order, and the type that they give its values.</summary>
    private (Property Property, Type Type)? OperandOf(Expression expression)
    {
        if (expression is MemberExpression { Member.Name: nameof(Nullable<>.Value), Expression: { } owner }
            && Nullable.GetUnderlyingType(owner.Type) is not null)
        {
            return OperandOf(owner);
        }

        if (expression is not UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.ConvertChecked } conversion)
        {
            return PropertyOf(expression) is { } named ? (named, TypeOf(named)) : null;
        }

        if (OperandOf(conversion.Operand) is not var (property, type))
        {
            return null;
        }

        // A value that went through a float was rounded, and cannot be converted in one step.
        Type target = Patterns.WithoutNullable(conversion.Type);
        return target.IsAssignableFrom(type) && conversion.Method is null ? (property, type)
            : Patterns.Widens(type, target) && (type == TypeOf(property) || type != typeof(float)) ? (property, target)
            : null;
    }

    private Property? PropertyOf(Expression expression) => expression switch
    {
        MemberExpression { Expression: { } owner } member when Patterns.WithoutCasts(owner) == record => Filterable(member.Member.Name),
        MethodCallExpression { Method.Name: "get_Item", Arguments: [var key] } call when call.Object == record => Entry(key),
        IndexExpression { Arguments: [var key] } index when index.Object == record => Entry(key),
        _ => null,
    };

    private Property Entry(Expression key) => IsConstant(key) && Expressions.Evaluate(key) is string name
        ? Filterable(name)
        : throw new NotSupportedException("A filter must name a property by a constant or a variable.");

    private Property Filterable(string name) => collection.Mapper.Named(name) is { Scoring: null } property
        ? property
        : throw new NotSupportedException($"A filter cannot use the vector '{name}'.");

    private static Type TypeOf(Property property) => Patterns.WithoutNullable(property.Model.Type);

    private bool IsConstant(Expression expression) => expression is ConstantExpression || !Patterns.Mentions(expression, record);
}
