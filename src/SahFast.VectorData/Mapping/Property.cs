using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;
using SahFast.Search;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Mapping;

/// <summary>A property of a record's model, and how it is stored.</summary>
internal sealed class Property
{
    private const int MaxDimension = 16384;

    private readonly Action<object, object?>? _set;

    public Property(PropertyModel model, int ordinal, SahFastVectorStoreOptions options)
    {
        Model = model;
        Ordinal = ordinal;
        _set = model.PropertyInfo is { } info ? SetterOf(info) : (record, value) => ((Dictionary<string, object?>)record)[Name] = value;
        if (model is VectorPropertyModel vector)
        {
            if (vector.Dimensions > MaxDimension)
            {
                throw new NotSupportedException($"The vector '{Name}' has {vector.Dimensions} dimensions; the most is {MaxDimension}.");
            }

            Codec = Vectors.CodecFor(vector.EmbeddingType)!;
            Scoring = Scoring.Of(vector);
            IsExact = vector.IndexKind == IndexKind.Flat || options.Recall == 1;
            var index = new IndexSettings(vector.Dimensions, Scoring.Metric)
            {
                Recall = IsExact ? 1 : options.Recall,
                Prefer = IsExact ? IndexPreference.Speed : options.Prefer,
                Scheduler = options.TrainingScheduler,
            };
            Field = new Field(model.StorageName, index.Kind) { Index = index };
        }
        else
        {
            Codec = Codecs.For(model.Type)!;
            Field = new Field(model is KeyPropertyModel ? "" : model.StorageName, Codec.Name)
            {
                Keywords = model is DataPropertyModel { IsFullTextIndexed: true } && model.Type == typeof(string) ? options.Language : null,
            };
        }

        if (model is not KeyPropertyModel && !Schema.CanHold(model.StorageName))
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

    /// <summary>False for a property that is computed.</summary>
    public bool CanSet => _set is not null;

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
    public void Set(object record, object? value) => _set?.Invoke(record, value);

    /// <summary>A derived class shows neither its base's private setter, nor the setter of a property whose getter it overrides.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "Only GetCollection maps a class, and it warns of trimming.")]
    private static Action<object, object?>? SetterOf(PropertyInfo property)
    {
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        Type? first = property.GetMethod?.GetBaseDefinition().DeclaringType;
        for (Type? type = property.DeclaringType; type is not null; type = type == first ? null : type.BaseType)
        {
            if (type.GetProperty(property.Name, Own) is { CanWrite: true } declared)
            {
                return declared.SetValue;
            }

            if (type.GetField($"<{property.Name}>k__BackingField", Own) is { } backing)
            {
                return backing.SetValue;
            }
        }

        return null;
    }
}
