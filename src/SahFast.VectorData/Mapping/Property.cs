using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Mapping;

/// <summary>A property of a record's model, and how it is stored.</summary>
internal sealed class Property
{
    private const int MaxDimension = 16384;

    private readonly bool _canWrite;

    public Property(PropertyModel model, int ordinal, SahFastVectorStoreOptions options)
    {
        Model = model;
        Ordinal = ordinal;
        _canWrite = model.PropertyInfo?.CanWrite != false;
        if (model is VectorPropertyModel vector)
        {
            if (vector.Dimensions > MaxDimension)
            {
                throw new NotSupportedException($"The vector '{Name}' has {vector.Dimensions} dimensions; the most is {MaxDimension}.");
            }

            Codec = Vectors.CodecFor(vector.EmbeddingType)!;
            Scoring = Scoring.Of(vector);
            IsExact = vector.IndexKind == IndexKind.Flat || options.Recall == 1;
            Field = new Field(model.StorageName, $"{vector.Dimensions} dimensions under {Scoring.Metric}")
            {
                Index = new IndexSettings(vector.Dimensions, Scoring.Metric, IsExact ? 1 : options.Recall, options.TrainingScheduler),
            };
        }
        else
        {
            Codec = Codecs.For(model.Type)!;
            Field = new Field(model is KeyPropertyModel ? "" : model.StorageName, Codec.Name);
        }

        if (model is not KeyPropertyModel && !RecordFile.CanHold(model.StorageName))
        {
            throw new NotSupportedException($"The property '{Name}' has a storage name that is empty, or is not valid Unicode.");
        }
    }

    public PropertyModel Model { get; }

    public string Name => Model.ModelName;

    /// <summary>Its place in the model: the key, the data, the vectors.</summary>
    public int Ordinal { get; }

    public Codec Codec { get; }

    public Field Field { get; }

    /// <summary>Null unless it is a vector.</summary>
    public Scoring? Scoring { get; }

    /// <summary>Whether a search by it scores every record.</summary>
    public bool IsExact { get; }

    /// <summary>Whether it holds what a vector is to be generated from.</summary>
    public bool IsGenerated => Model is VectorPropertyModel vector && vector.EmbeddingType != vector.Type;

    /// <summary>Why a vector cannot be searched for, if it cannot.</summary>
    public string? FaultOfQuery(ReadOnlySpan<float> query) =>
        Vectors.FaultOf(query, Field.Index!.Dimension)
        ?? (Scoring!.Metric == Metric.Cosine && Vectors.IsZero(query) ? "is zero, and so has no cosine with any vector" : null);

    public object? Get(object record)
    {
        if (Model.PropertyInfo is { } property)
        {
            return property.GetValue(record);
        }

        object? value = ((Dictionary<string, object?>)record).GetValueOrDefault(Name);
        Type type = Nullable.GetUnderlyingType(Model.Type) ?? Model.Type;
        bool fits = value is null || type.IsInstanceOfType(value)
            || (Scoring is not null && !IsGenerated && Vectors.ValuesOf(value) is not null);
        return fits
            ? value
            : throw new ArgumentException($"The property '{Name}' is a {type.Name}, but was given a {value!.GetType().Name}.");
    }

    // The abstractions' own setter skips a null, and so would leave a property's initial value in its place.
    public void Set(object record, object? value)
    {
        if (Model.PropertyInfo is not { } property)
        {
            ((Dictionary<string, object?>)record)[Name] = value;
        }
        else if (_canWrite)
        {
            property.SetValue(record, value);
        }
    }
}
