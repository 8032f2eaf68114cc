using System.Collections;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace SahFast.VectorData.Filters;

/// <summary>Recognises what the compiler makes of the usual filters.</summary>
internal static class Patterns
{
    /// <summary>A test of membership by plain equality, in any of its spellings, with the sequence first.</summary>
    public static (Expression Sequence, Expression Item)? MatchContains(Expression expression)
    {
        if (expression is not MethodCallExpression { Method.Name: nameof(Enumerable.Contains) } call)
        {
            return null;
        }

        Type owner = call.Method.DeclaringType!;
        if (call is { Object: { } list, Arguments: [Expression element] })
        {
            return owner.IsGenericType && owner.Namespace == typeof(List<>).Namespace ? (list, element) : null;
        }

        bool isPlain = call.Arguments is [_, _] or [_, _, ConstantExpression { Value: null }];
        if (isPlain && owner == typeof(Enumerable))
        {
            return (call.Arguments[0], call.Arguments[1]);
        }

        // C# 14 turns an array into a span first, which an interpreter cannot hold.
        return isPlain && owner == typeof(MemoryExtensions) && ArrayOfSpan(call.Arguments[0]) is { } array
            ? (array, call.Arguments[1])
            : null;
    }

    /// <summary>The elements of an array, list or set, unless it has an idea of equality of its own.</summary>
    public static HashSet<object?>? MembersOf(object? sequence)
    {
        Type? kind = sequence?.GetType() is { IsGenericType: true } type ? type.GetGenericTypeDefinition() : null;
        bool isPlain = sequence switch
        {
            HashSet<string> set => set.Comparer == EqualityComparer<string>.Default || set.Comparer == StringComparer.Ordinal,
            HashSet<int> set => set.Comparer == EqualityComparer<int>.Default,
            HashSet<long> set => set.Comparer == EqualityComparer<long>.Default,
            HashSet<Guid> set => set.Comparer == EqualityComparer<Guid>.Default,
            _ => sequence is Array || kind == typeof(List<>),
        };
        return isPlain ? [.. ((IEnumerable)sequence!).Cast<object?>()] : null;
    }

    /// <summary>Whether a conversion of numbers keeps their order, and cannot overflow.</summary>
    public static bool Widens(Type from, Type to)
    {
        (TypeCode source, TypeCode target) = (Type.GetTypeCode(from), Type.GetTypeCode(to));
        if (to.IsEnum || source is < TypeCode.SByte or > TypeCode.Single || target is < TypeCode.SByte or > TypeCode.Decimal)
        {
            return false;
        }

        return source == TypeCode.Single ? target == TypeCode.Double
            : source == target || target >= TypeCode.Single || (target > source && (IsSigned(target) || !IsSigned(source)));
    }

    public static ExpressionType Mirror(ExpressionType relation) => relation switch
    {
        ExpressionType.LessThan => ExpressionType.GreaterThan,
        ExpressionType.LessThanOrEqual => ExpressionType.GreaterThanOrEqual,
        ExpressionType.GreaterThan => ExpressionType.LessThan,
        ExpressionType.GreaterThanOrEqual => ExpressionType.LessThanOrEqual,
        _ => relation,
    };

    public static Type WithoutNullable(Type type) => Nullable.GetUnderlyingType(type) ?? type;

    public static Expression WithoutCasts(Expression expression) =>
        expression is UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.TypeAs, Method: null } cast
        && !cast.Type.IsValueType
            ? WithoutCasts(cast.Operand)
            : expression;

    public static bool Mentions(Expression expression, ParameterExpression parameter)
    {
        var finder = new ParameterFinder(parameter);
        finder.Visit(expression);
        return finder.Found;
    }

    private static bool IsSigned(TypeCode code) => code is TypeCode.SByte or TypeCode.Int16 or TypeCode.Int32 or TypeCode.Int64;

    private static Expression? ArrayOfSpan(Expression span) => span switch
    {
        MethodCallExpression { Method.Name: "op_Implicit", Arguments: [{ Type.IsArray: true } array] } => array,
        UnaryExpression { NodeType: ExpressionType.Convert, Operand: { Type.IsArray: true } array } => array,
        _ => null,
    };

    private sealed class ParameterFinder(ParameterExpression parameter) : ExpressionVisitor
    {
        public bool Found { get; private set; }

        public override Expression? Visit(Expression? node)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            Found |= node == parameter;
            return Found ? node : base.Visit(node);
        }
    }
}
