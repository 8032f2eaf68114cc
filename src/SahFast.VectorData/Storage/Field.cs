namespace SahFast.VectorData.Storage;

/// <summary>A property as a collection's file knows it.</summary>
/// <param name="Name">Its storage name. The key's is empty, so that it may be renamed.</param>
/// <param name="Kind">What its bytes are, in words that also serve in an error.</param>
internal sealed record Field(string Name, string Kind)
{
    /// <summary>Null unless it is a vector.</summary>
    public IndexSettings? Index { get; init; }
}

/// <summary>How the index of a vector field is made.</summary>
/// <param name="Dimension">The length of a vector.</param>
/// <param name="Metric">What makes a neighbour near.</param>
/// <param name="Recall">What its searches are to reach.</param>
/// <param name="Scheduler">Where it trains when that is due, if anywhere.</param>
internal sealed record IndexSettings(int Dimension, Metric Metric, double Recall, TaskScheduler? Scheduler);

/// <summary>A record to write, or with no row one to delete.</summary>
/// <param name="Name">Its key as text.</param>
/// <param name="Row">Its bytes.</param>
internal readonly record struct Change(string Name, byte[]? Row);

/// <summary>A record that is being written under an id.</summary>
/// <param name="Id">Its place in the table and in every index.</param>
/// <param name="Name">Its key as text.</param>
/// <param name="Row">Its bytes, with its vectors.</param>
internal readonly record struct PlacedRow(int Id, string Name, byte[] Row);

/// <summary>A write overtook a read, which starts again.</summary>
internal sealed class StaleReadException() : Exception("A record changed while it was being read.");
