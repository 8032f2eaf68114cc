using System.Globalization;
using SahFast.Search;
using SahFast.VectorData.Values;
using SahFast.Words;

namespace SahFast.VectorData.Storage;

/// <summary>A property as a collection's file knows it.</summary>
/// <param name="Name">Its storage name. The key's is empty, so that it may be renamed.</param>
/// <param name="Kind">What its bytes are, in words that also serve in an error.</param>
internal sealed record Field(string Name, string Kind)
{
    /// <summary>Null unless it is a vector.</summary>
    public IndexSettings? Index { get; init; }

    /// <summary>Null unless a model searches its words.</summary>
    public Language? Keywords { get; init; }
}

/// <summary>How the index of a vector field is made.</summary>
/// <param name="Dimension">The length of a vector.</param>
/// <param name="Metric">What makes a neighbour near.</param>
internal sealed record IndexSettings(int Dimension, Metric Metric)
{
    private const string Key = "vectordata.index";

    public double Recall { get; init; } = 1;

    public IndexPreference Prefer { get; init; }

    /// <summary>Where it trains when that is due, if anywhere.</summary>
    public TaskScheduler? Scheduler { get; init; }

    /// <summary>The <see cref="Field.Kind"/> of its vectors.</summary>
    public string Kind => $"{Dimension} dimensions under {Metric}";

    private string Text =>
        string.Create(CultureInfo.InvariantCulture, $"{Dimension} {Metric} {Recall}{(Prefer == IndexPreference.Size ? " Size" : "")}");

    /// <summary>Null if the kind is no vector's.</summary>
    public static IndexSettings? OfKind(string kind) =>
        kind.Split(" dimensions under ") is [var first, var second] && int.TryParse(first, out int dimension)
        && Enum.TryParse(second, out Metric metric)
            ? new IndexSettings(dimension, metric)
            : null;

    public HashIndex CreateIndex(bool exactVectors)
    {
        var options = new RecallOptions { Metric = Metric, Recall = Recall, Prefer = Prefer, ExactVectors = exactVectors };
        var index = HashIndex.Create(Dimension, options);
        index.SetProperty(Key, Text);
        return index;
    }

    public bool Made(HashIndex index) => index.Properties.GetValueOrDefault(Key) == Text;

    /// <summary>A zero vector has no angle to any other.</summary>
    public bool CanFind(ReadOnlySpan<float> vector) => !vector.IsEmpty && !(Metric == Metric.Cosine && Vectors.IsZero(vector));
}

/// <summary>A record to write, or with no row one to delete.</summary>
/// <param name="Name">Its key as text.</param>
/// <param name="Row">All of its values.</param>
internal readonly record struct Change(string Name, byte[]? Row)
{
    /// <summary>Tells this version of the record from every other.</summary>
    public long Stamp { get; init; } = Random.Shared.NextInt64(1, long.MaxValue);
}
