namespace SahFast.Benchmarks.Vectors;

internal sealed class FaissVectorSearch(VectorSet set, Faiss faiss) : VectorSearch(set)
{
    private readonly float[] _distances = new float[VectorSet.QueryCount * set.Hits];

    public override void Use(Effort effort)
    {
        faiss.Set("nprobe", effort.Breadth);
        if (effort.Shortlist > 0)
        {
            faiss.Set("k_factor_rf", (double)effort.Shortlist / K);
        }
    }

    public override void Search(int first, int count) =>
        faiss.Search(count, Set.Query(first, count), K, _distances, Found.AsSpan(first * K));

    public override void Dispose() => faiss.Dispose();
}
