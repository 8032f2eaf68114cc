using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;

namespace SahFast.VectorData.Filters;

/// <summary>Compiles each shape of expression once. A shape is an expression without its constants, which come as arguments.</summary>
internal sealed class ExpressionCache
{
    private const int MostShapes = 1000;

    private readonly ConcurrentDictionary<List<object?>, Func<object?[], object?>> _compiled = new(
        EqualityComparer<List<object?>>.Create(
            (a, b) => a!.SequenceEqual(b!), shape => shape.Aggregate(0, (hash, part) => HashCode.Combine(hash, part))));

    /// <summary>The value of an expression that needs no record.</summary>
    public object? Evaluate(Expression expression)
    {
        switch (expression)
        {
            case ConstantExpression constant:
                return constant.Value;
            case MemberExpression { Member: FieldInfo field, Expression: null }:
                return field.GetValue(null);
            case MemberExpression { Member: FieldInfo field, Expression: ConstantExpression { Value: { } closure } }:
                return field.GetValue(closure);
            default:
                var shape = new Shape(expression, _ => null);
                return Compile(shape)([.. shape.Arguments]);
        }
    }

    public Func<object?[], object?> Compile(Shape shape)
    {
        if (!_compiled.TryGetValue(shape.Parts, out Func<object?[], object?>? compiled))
        {
            if (_compiled.Count >= MostShapes)
            {
                _compiled.Clear();
            }

            _compiled[shape.Parts] = compiled = shape.Lambda.Compile();
        }

        return compiled;
    }
}
