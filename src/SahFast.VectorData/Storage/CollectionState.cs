using SahFast.Search;

namespace SahFast.VectorData.Storage;

/// <summary>A collection's records and the indexes of its further vectors, at one moment. Its last holder frees it.</summary>
internal sealed class CollectionState(OpenCollection owner, IndexSnapshot records, (Follower Follower, IndexSnapshot Vectors)[] followers)
    : IDisposable
{
    private int _holders = 1;

    public IndexSnapshot Records => records;

    public (VectorIndex Index, IndexSnapshot Vectors) FollowerOf(int number)
    {
        (Follower follower, IndexSnapshot vectors) = Array.Find(followers, pair => pair.Follower.Number == number);
        return (follower.Vectors, vectors);
    }

    public CollectionState Share()
    {
        Interlocked.Increment(ref _holders);
        return this;
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _holders) == 0)
        {
            records.Dispose();
            Array.ForEach(followers, pair => pair.Vectors.Dispose());
            owner.Release();
        }
    }
}
