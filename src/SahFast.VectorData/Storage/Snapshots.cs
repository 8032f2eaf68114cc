using SahFast.Records;
using SahFast.Search;

namespace SahFast.VectorData.Storage;

/// <summary>A snapshot's ids as sequences.</summary>
internal static class Snapshots
{
    private const int FirstPage = 256;
    private const int LongestPage = 1 << 20;

    /// <summary>Ascending. The pages grow, so that a caller who stops early has paid little.</summary>
    public static IEnumerable<long> AllIds(this IndexSnapshot snapshot, Filter? where = null)
    {
        long? after = null;
        for (int limit = FirstPage; ; limit = Math.Min(LongestPage, limit * 16))
        {
            long[] ids = snapshot.Ids(where, after, limit);
            foreach (long id in ids)
            {
                yield return id;
            }

            if (ids.Length < limit)
            {
                yield break;
            }

            after = ids[^1];
        }
    }

    public static long[] IdsNamed(this IndexSnapshot snapshot, string name) => snapshot.TryGetId(name, out long id) ? [id] : [];
}
