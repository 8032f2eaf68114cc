using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

/// <summary>
/// Chooses the ids of new items: those above all earlier ones, as long as a double holds them, since JavaScript reads JSON's numbers
/// so. Once a sender's own ids have gone beyond that, it takes a run from a random place, of which the shards say what is free.
/// </summary>
/// <param name="belongs">Whether an id hashes to this group of shards.</param>
internal sealed class FreeIds(Predicate<long> belongs)
{
    private const long Exact = 1L << 53;
    private const long Roomy = Exact - (1L << 40);

    private readonly Queue<long> _spare = [];
    private long _next;

    /// <summary>Whether new items need <see cref="Draw"/>.</summary>
    public bool IsCrowded => _next > Roomy;

    public void Pass(IEnumerable<Holdings> shards, IEnumerable<long> given) =>
        _next = given.Select(id => id == long.MaxValue ? id : id + 1).Concat(shards.Select(shard => shard.NextId)).Append(_next).Max();

    /// <summary>Ids to ask the shards about.</summary>
    public long[] Draw(int count)
    {
        _next = Random.Shared.NextInt64(Exact / 2, Roomy);
        long[] drawn = [.. Enumerable.Range(0, count).Select(_ => Next())];
        _next = long.MaxValue;
        return drawn;
    }

    public void Offer(IEnumerable<long> free)
    {
        foreach (long id in free)
        {
            _spare.Enqueue(id);
        }
    }

    public long Take() => _next < Exact ? Next()
        : _spare.TryDequeue(out long id) ? id
        : throw ProblemException.Unavailable("Nothing was written: the ids that were drawn for it are taken.");

    private long Next()
    {
        while (!belongs(_next))
        {
            _next++;
        }

        return _next++;
    }
}
