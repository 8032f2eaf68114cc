using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Microsoft.Extensions.AI;

namespace SahFast.VectorData.Values;

/// <summary>The types in which a vector is given and returned.</summary>
internal static class Vectors
{
    public const string Supported = "ReadOnlyMemory<float>, Embedding<float>, float[]";

    private static readonly Codec AsArray = Of(values => values);
    private static readonly Codec AsEmbedding = Of(values => new Embedding<float>(values));
    private static readonly Codec AsNullableMemory = Of(values => new ReadOnlyMemory<float>(values));
    private static readonly Codec AsMemory = AsNullableMemory with { Default = ReadOnlyMemory<float>.Empty };

    /// <summary>Null if the type is no vector.</summary>
    public static Codec? CodecFor(Type type) =>
        type == typeof(ReadOnlyMemory<float>) ? AsMemory
        : type == typeof(ReadOnlyMemory<float>?) ? AsNullableMemory
        : type == typeof(Embedding<float>) ? AsEmbedding
        : type == typeof(float[]) ? AsArray
        : null;

    /// <summary>Null if the value is no vector.</summary>
    public static ReadOnlyMemory<float>? ValuesOf<T>(T value) => value switch
    {
        ReadOnlyMemory<float> memory => memory,
        Memory<float> memory => memory,
        float[] array => array,
        Embedding<float> embedding => embedding.Vector,
        _ => default(ReadOnlyMemory<float>?),
    };

    /// <summary>What is wrong with a vector, if anything.</summary>
    public static string? FaultOf(ReadOnlySpan<float> vector, int dimension) =>
        vector.Length != dimension ? $"has {vector.Length} values, not {dimension}"
        : !TensorPrimitives.IsFiniteAll(vector) ? "has a value that is NaN or infinite"
        : null;

    public static bool IsZero(ReadOnlySpan<float> vector) => TensorPrimitives.IsZeroAll(vector);

    private static Codec Of(Func<float[], object> wrap) => new()
    {
        Name = "vector",
        Write = (bytes, value) => bytes.AddRange(MemoryMarshal.AsBytes(ValuesOf(value)!.Value.Span)),
        Read = bytes => wrap(MemoryMarshal.Cast<byte, float>(bytes).ToArray()),
    };
}
