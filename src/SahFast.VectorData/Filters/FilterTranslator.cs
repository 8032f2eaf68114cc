using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Filters;

/// <summary>
/// Turns a LINQ filter into a <see cref="Condition"/>. Logic, comparisons with a constant, membership and prefixes become the engine's
/// filter, and so are as fast under Native AOT. Whatever else C# allows is evaluated as an expression.
/// </summary>
internal sealed class FilterTranslator(RecordMapper mapper, FieldConditions fields, ExpressionCache expressions, ParameterExpression record)
{
    /// <summary>Negations move down to the properties, where the engine's null and C#'s can be reconciled.</summary>
    public Condition Translate(Expression test, bool negated = false)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        switch (test)
        {
            case BinaryExpression { NodeType: ExpressionType.AndAlso or ExpressionType.And } both:
                return Join(both, needsBoth: !negated, negated);
            case BinaryExpression { NodeType: ExpressionType.OrElse or ExpressionType.Or } either:
                return Join(either, needsBoth: negated, negated);
            case UnaryExpression { NodeType: ExpressionType.Not, Method: null } negation:
                return Translate(negation.Operand, !negated);
            case var _ when IsConstant(test):
                return Condition.Constant((expressions.Evaluate(test) is true) != negated);
            default:
                return OnProperty(test) is { } question ? fields.Ask(question, negated) : AsExpression(test, negated);
        }
    }

    private Condition Join(BinaryExpression two, bool needsBoth, bool negated)
    {
        Condition first = Translate(two.Left, negated);
        return first == Condition.Constant(!needsBoth) ? first : first.Join(Translate(two.Right, negated), needsBoth);
    }

    private Question? OnProperty(Expression test) => test switch
    {
        BinaryExpression binary when IsRelation(binary) && IsConstant(binary.Right) => Compare(binary.Left, binary.NodeType, binary.Right),
        BinaryExpression binary when IsRelation(binary) && IsConstant(binary.Left) =>
            Compare(binary.Right, Patterns.Mirror(binary.NodeType), binary.Left),
        MemberExpression { Member.Name: nameof(Nullable<>.HasValue), Expression: { } owner } when OperandOf(owner) is var (property, _) =>
            Question.IsNull(property).Not(),
        MethodCallExpression { Method.Name: nameof(Enumerable.Any), Arguments: [var list, LambdaExpression each] } call
            when call.Method.DeclaringType == typeof(Enumerable) => Holds(list, MembersWanted(each)),
        MethodCallExpression { Method.Name: nameof(string.StartsWith), Object: { } text } call
            when call.Method.DeclaringType == typeof(string) => StartsWith(text, [.. call.Arguments]),
        _ when Patterns.MatchContains(test) is var (sequence, item) =>
            IsConstant(item) ? Holds(sequence, [expressions.Evaluate(item)]) : Among(item, sequence),
        _ => Compare(test, ExpressionType.Equal, Expression.Constant(true)),
    };

    private static bool IsRelation(BinaryExpression binary) =>
        (binary.Method is null || ScalarCodecs.All.ContainsKey(binary.Method.DeclaringType!))
        && (binary.NodeType is ExpressionType.Equal or ExpressionType.NotEqual || Patterns.Mirror(binary.NodeType) != binary.NodeType);

    private Question? Compare(Expression operand, ExpressionType relation, Expression constant)
    {
        if (OperandOf(operand) is not var (property, type))
        {
            return null;
        }

        if (relation == ExpressionType.NotEqual)
        {
            return Compare(operand, ExpressionType.Equal, constant)?.Not();
        }

        return expressions.Evaluate(constant) switch
        {
            null => relation == ExpressionType.Equal ? Question.IsNull(property) : Question.IsAmong(property, []),
            double.NaN or float.NaN => Question.IsAmong(property, []),
            object value when value.GetType() == type && property.Codec.Order is not null =>
                Question.Compare(property, relation, value, widens: type != TypeOf(property)),
            _ => null,
        };
    }

    private Question? Among(Expression operand, Expression sequence) =>
        IsConstant(sequence)
        && OperandOf(operand) is ({ Codec.Order: not null } property, Type type) && type == TypeOf(property)
        && Patterns.MembersOf(expressions.Evaluate(sequence)) is { } members
        && members.All(member => member is null || member.GetType() == type)
            ? Question.IsAmong(property, members)
            : null;

    private Question? Holds(Expression list, HashSet<object?>? members) =>
        members?.Contains(null) == false && PropertyOf(Patterns.WithoutCasts(list)) is { Codec.Name: [.., '[', ']'] } property
            ? Question.HoldsAny(property, members)
            : null;

    // Without a comparison, the prefix of a string depends on the culture.
    private Question? StartsWith(Expression text, Expression[] arguments) =>
        OperandOf(text) is var (property, _) && Array.TrueForAll(arguments, IsConstant)
        && Array.ConvertAll(arguments, expressions.Evaluate) is ([char] or [string, StringComparison.Ordinal]) and [var prefix, ..]
            ? Question.StartsWith(property, prefix!.ToString()!)
            : null;

    /// <summary>The constants of <c>element => constants.Contains(element)</c>.</summary>
    private HashSet<object?>? MembersWanted(LambdaExpression each) =>
        Patterns.MatchContains(each.Body) is var (sequence, item) && item == each.Parameters[0]
        && IsConstant(sequence) && !Patterns.Mentions(sequence, each.Parameters[0])
            ? Patterns.MembersOf(expressions.Evaluate(sequence))
            : null;

    private Condition AsExpression(Expression test, bool negated)
    {
        var shape = new Shape(test, PropertyOf);
        Func<object?[], object?> compiled = expressions.Compile(shape);
        object?[] arguments = [.. shape.Arguments];
        (int, Func<RecordReader, object?>)[] inputs = [.. shape.Inputs.Select(input => (input.Value, fields.ReaderOf(input.Key)))];
        return Condition.Opaque(reader =>
        {
            foreach ((int place, Func<RecordReader, object?> read) in inputs)
            {
                arguments[place] = read(reader);
            }

            return (bool)compiled(arguments)! != negated;
        });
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

    private Property Entry(Expression key) => IsConstant(key) && expressions.Evaluate(key) is string name
        ? Filterable(name)
        : throw new NotSupportedException("A filter must name a property by a constant or a variable.");

    private Property Filterable(string name) => mapper.Named(name) is { Scoring: null } property
        ? property
        : throw new NotSupportedException($"A filter cannot use the vector '{name}'.");

    private static Type TypeOf(Property property) => Patterns.WithoutNullable(property.Model.Type);

    private bool IsConstant(Expression expression) => expression is ConstantExpression || !Patterns.Mentions(expression, record);
}
