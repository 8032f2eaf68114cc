using System.Collections;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using SahFast.VectorData.Mapping;

namespace SahFast.VectorData.Filters;

/// <summary>An expression, rewritten to take its constants and the record's properties from an array of arguments.</summary>
internal sealed class Shape : ExpressionVisitor
{
    private static readonly MethodInfo HoldsMethod = new Func<IEnumerable?, object?, bool>(Holds).Method;
    private static readonly MethodInfo EqualsMethod = new Func<object?, object?, bool>(AreEqual).Method;

    private readonly ParameterExpression _arguments = Expression.Parameter(typeof(object?[]));
    private readonly List<ParameterExpression> _locals = [];
    private readonly Func<Expression, Property?> _propertyOf;
    private readonly Expression _body;

    public Shape(Expression expression, Func<Expression, Property?> propertyOf)
    {
        _propertyOf = propertyOf;
        _body = Visit(expression)!;
    }

    /// <summary>Two shapes with equal parts have the same <see cref="Lambda"/>.</summary>
    public List<object?> Parts { get; } = [];

    public List<object?> Arguments { get; } = [];

    /// <summary>The place of each property among the arguments.</summary>
    public Dictionary<Property, int> Inputs { get; } = [];

    public Expression<Func<object?[], object?>> Lambda =>
        Expression.Lambda<Func<object?[], object?>>(Expression.Convert(_body, typeof(object)), _arguments);

    public override Expression? Visit(Expression? node)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        Parts.AddRange([node?.NodeType, node?.Type]);
        Expression? rewritten = node is null ? null : Rewrite(node);
        Parts.Add(null);
        return rewritten;
    }

    protected override Expression VisitConstant(ConstantExpression node)
    {
        Arguments.Add(node.Value);
        return Argument(Arguments.Count - 1, node.Type);
    }

    protected override Expression VisitLambda<T>(Expression<T> node)
    {
        _locals.AddRange(node.Parameters);
        return base.VisitLambda(node);
    }

    protected override Expression VisitParameter(ParameterExpression node)
    {
        Parts.Add(_locals.IndexOf(node));
        return _locals.Contains(node) ? node : throw new NotSupportedException("A filter may use only a record's properties.");
    }

    // C# would compare lists, and the objects of a dynamic record, by reference, which no stored value can share.
    protected override Expression VisitBinary(BinaryExpression node)
    {
        bool comparesObjects = node is { NodeType: ExpressionType.Equal or ExpressionType.NotEqual, Method: null }
            && !node.Left.Type.IsValueType && !node.Right.Type.IsValueType;
        if (!comparesObjects)
        {
            return base.VisitBinary(node);
        }

        Expression equal = Expression.Call(EqualsMethod, Visit(node.Left)!, Visit(node.Right)!);
        return node.NodeType == ExpressionType.Equal ? equal : Expression.Not(equal);
    }

    protected override Expression VisitMethodCall(MethodCallExpression node)
    {
        if (Patterns.MatchContains(node) is var (sequence, item) && node.Method.DeclaringType == typeof(MemoryExtensions))
        {
            return Expression.Call(HoldsMethod, Visit(sequence)!, Expression.Convert(Visit(item)!, typeof(object)));
        }

        var call = (MethodCallExpression)base.VisitMethodCall(node);
        Expression? receiver = call.Object ?? (call.Method.DeclaringType == typeof(Enumerable) ? call.Arguments.FirstOrDefault() : null);
        if (receiver is null || receiver.Type.IsValueType || (call.Type.IsValueType && call.Type != typeof(bool)))
        {
            return call;
        }

        // As in a database, a null neither starts with nor contains anything.
        ParameterExpression held = Expression.Variable(receiver.Type);
        return Expression.Block(
            [held],
            Expression.Condition(
                Expression.ReferenceEqual(Expression.Assign(held, receiver), Expression.Constant(null)),
                Expression.Default(call.Type),
                call.Object is null ? call.Update(null, [held, .. call.Arguments.Skip(1)]) : call.Update(held, call.Arguments)));
    }

    protected override MemberBinding VisitMemberBinding(MemberBinding node)
    {
        Parts.AddRange([node.BindingType, node.Member]);
        MemberBinding rewritten = base.VisitMemberBinding(node);
        Parts.Add(null);
        return rewritten;
    }

    protected override ElementInit VisitElementInit(ElementInit node)
    {
        Parts.Add(node.AddMethod);
        return base.VisitElementInit(node);
    }

    private static bool AreEqual(object? first, object? second) =>
        first is IList one && second is IList other ? one.Cast<object?>().SequenceEqual(other.Cast<object?>()) : Equals(first, second);

    private static bool Holds(IEnumerable? sequence, object? item) => sequence?.Cast<object?>().Contains(item) == true;

    private static MemberInfo? DetailOf(Expression node) => node switch
    {
        MemberExpression member => member.Member,
        MethodCallExpression call => call.Method,
        UnaryExpression unary => unary.Method,
        BinaryExpression binary => binary.Method,
        NewExpression creation => creation.Constructor,
        TypeBinaryExpression test => test.TypeOperand,
        IndexExpression index => index.Indexer,
        ConstantExpression or ParameterExpression or ConditionalExpression or LambdaExpression or InvocationExpression => null,
        NewArrayExpression or ListInitExpression or MemberInitExpression or DefaultExpression => null,
        _ => throw new NotSupportedException($"A filter cannot hold an expression of the kind {node.NodeType}."),
    };

    private Expression Rewrite(Expression node)
    {
        if (_propertyOf(node) is not { } property)
        {
            Parts.Add(DetailOf(node));
            return base.Visit(node)!;
        }

        if (Inputs.TryAdd(property, Arguments.Count))
        {
            Arguments.Add(null);
        }

        return Argument(Inputs[property], node.Type);
    }

    private UnaryExpression Argument(int place, Type type)
    {
        Parts.Add(place);
        return Expression.Convert(Expression.ArrayIndex(_arguments, Expression.Constant(place)), type);
    }
}
