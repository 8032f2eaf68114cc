using Microsoft.Extensions.VectorData.ProviderServices;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Mapping;

/// <summary>Turns the records of one model into rows and back.</summary>
internal sealed class RecordMapper
{
    private readonly int _firstVector;

    public RecordMapper(CollectionModel model, SahFastVectorStoreOptions options)
    {
        Model = model;
        PropertyModel[] ordered = [model.KeyProperty, .. model.DataProperties, .. model.VectorProperties];
        Properties = [.. ordered.Select((property, ordinal) => new Property(property, ordinal, options))];
        Fields = Array.ConvertAll(Properties, property => property.Field);
        _firstVector = 1 + model.DataProperties.Count;
    }

    public CollectionModel Model { get; }

    public Property[] Properties { get; }

    public Field[] Fields { get; }

    public Property Named(string name)
    {
        foreach (Property property in Properties)
        {
            if (property.Name == name)
            {
                return property;
            }
        }

        throw new InvalidOperationException($"The record has no stored property '{name}'.");
    }

    public string NameOfKey(object? key, string parameter)
    {
        ArgumentNullException.ThrowIfNull(key, parameter);
        return Keys.Fits(key, Model.KeyProperty.Type)
            ? Keys.NameOf(key)
            : throw new ArgumentException($"The key must be a {Model.KeyProperty.Type.Name}, not a {key.GetType().Name}.", parameter);
    }

    /// <summary>Checks the records, generates their keys and embeddings, and makes rows whose fields are numbered by ordinal.</summary>
    public async Task<Change[]> EncodeAsync(object[] records, CancellationToken cancellation)
    {
        var vectors = new object?[Properties.Length - _firstVector][];
        foreach (Property property in Properties[_firstVector..])
        {
            object?[] values = vectors[property.Ordinal - _firstVector] = Array.ConvertAll(records, property.Get);
            if (property.IsGenerated)
            {
                await GenerateAsync((VectorPropertyModel)property.Model, values, cancellation).ConfigureAwait(false);
            }
        }

        List<byte> bytes = [];
        return [.. records.Select((record, at) => Encode(record, Array.ConvertAll(vectors, values => values[at]), bytes))];
    }

    /// <summary>The field of ordinal n has the number numbers[n].</summary>
    public TRecord Decode<TRecord>(RecordReader reader, int[] numbers, bool withVectors)
        where TRecord : class
    {
        TRecord record = Model.CreateRecord<TRecord>();
        foreach (Property property in Properties.AsSpan(0, withVectors ? Properties.Length : _firstVector))
        {
            property.Set(record, reader.Read(numbers[property.Ordinal], property.Codec) ?? property.Codec.Default);
        }

        return record;
    }

    /// <summary>Replaces each value that is not null with its embedding, in one call of the generator.</summary>
    private static async Task GenerateAsync(VectorPropertyModel property, object?[] values, CancellationToken cancellation)
    {
        int[] given = [.. Enumerable.Range(0, values.Length).Where(at => values[at] is not null)];
        if (given.Length == 0)
        {
            return;
        }

        IReadOnlyList<object> embeddings =
            await property.GenerateEmbeddingsAsync(Array.ConvertAll(given, at => values[at]), cancellation).ConfigureAwait(false);
        if (embeddings.Count != given.Length)
        {
            throw new InvalidOperationException(
                $"The generator of '{property.ModelName}' returned {embeddings.Count} embeddings for {given.Length} values.");
        }

        foreach ((int at, object embedding) in given.Zip(embeddings))
        {
            values[at] = embedding;
        }
    }

    private Change Encode(object record, object?[] vectors, List<byte> bytes)
    {
        object key = KeyOf(record);
        bytes.Clear();
        foreach (Property property in Properties.AsSpan(0, _firstVector))
        {
            if ((property.Ordinal == 0 ? key : property.Get(record)) is { } value)
            {
                Row.Add(bytes, property.Ordinal, property.Codec, value);
            }
        }

        foreach (Property property in Properties.AsSpan(_firstVector))
        {
            if (Vectors.ValuesOf(vectors[property.Ordinal - _firstVector]) is not { } vector)
            {
                continue;
            }

            if (!vector.IsEmpty && Vectors.FaultOf(vector.Span, property.Field.Index!.Dimension) is { } fault)
            {
                throw new ArgumentException($"The vector '{property.Name}' of the record '{key}' {fault}.");
            }

            Row.Add(bytes, property.Ordinal, property.Codec, vector);
        }

        return bytes.Count <= Row.MaxBytes
            ? new Change(Keys.NameOf(key), [.. bytes])
            : throw new ArgumentException($"The record '{key}' takes {bytes.Count} bytes; the most is {Row.MaxBytes}.");
    }

    private object KeyOf(object record)
    {
        Property property = Properties[0];
        object? key = property.Get(record);
        if (Model.KeyProperty.IsAutoGenerated && (key is null || key.Equals(Guid.Empty)))
        {
            if (!property.CanSet)
            {
                throw new ArgumentException($"A record's key '{property.Name}' is empty, and has no setter for a generated one.");
            }

            key = Guid.CreateVersion7();
            property.Set(record, key);
        }

        return key ?? throw new ArgumentException($"A record's key '{property.Name}' is null or missing.");
    }
}
