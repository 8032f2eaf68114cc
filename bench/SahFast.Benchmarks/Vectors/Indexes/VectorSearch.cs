namespace SahFast.Benchmarks.Vectors;

/// <summary>How hard a search tries.</summary>
/// <param name="Breadth">The cells probed, or a graph's ef.</param>
/// <param name="Shortlist">The items rescored, or 0 where none are.</param>
internal readonly record struct Effort(int Breadth, int Shortlist = 0);

/// <summary>An open index, ours or a peer's, that answers a set's queries. Queries and answers cross no copy on their way.</summary>
internal abstract class VectorSearch(VectorSet set) : IDisposable
{
    public const int Singly = 1;
    public const int InOneBatch = VectorSet.QueryCount;

    public VectorSet Set => set;

    public int K => set.Hits;

    /// <summary>The recall of the last <see cref="SearchAll"/>.</summary>
    public double Recall => set.Recall(Found);

    /// <summary>The rows last found, <see cref="K"/> a query.</summary>
    public virtual long[] Found { get; } = new long[VectorSet.QueryCount * set.Hits];

    public abstract void Use(Effort effort);

    public abstract void Search(int first, int count);

    public void SearchAll(int batch)
    {
        for (int first = 0; first < VectorSet.QueryCount; first += batch)
        {
            Search(first, batch);
        }
    }

    public double SecondsPerQuery(int batch) => Timing.Time(() => SearchAll(batch)) / VectorSet.QueryCount;

    public double ProcessorSecondsPerQuery(int batch) => ProcessorTime.Of(() => SearchAll(batch)) / VectorSet.QueryCount;

    public abstract void Dispose();
}
