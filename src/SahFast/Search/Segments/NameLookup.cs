using System.Buffers;
using System.Text.Unicode;

namespace SahFast.Search.Segments;

/// <summary>Treats a snapshot's names as keys. Names are compared by their bytes.</summary>
internal static class NameLookup
{
    private const int StackBytes = 256;

    /// <summary>The lowest id that has a name. All of them are added to <paramref name="all"/>, if it is given.</summary>
    public static long? Find(Snapshot state, string name, List<long>? all = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (name.Length is 0 or > Addition.MaxNameBytes)
        {
            return null;
        }

        Span<byte> bytes = 3 * name.Length <= StackBytes ? stackalloc byte[StackBytes] : new byte[3 * name.Length];
        return Utf8.FromUtf16(name, bytes, out _, out int length, replaceInvalidSequences: false) == OperationStatus.Done
            ? Find(state, bytes[..length], all)
            : null;
    }

    public static bool TryFind(Snapshot state, string name, out long id)
    {
        long? found = Find(state, name);
        id = found.GetValueOrDefault();
        return found is not null;
    }

    public static List<long> FindAll(Snapshot state, ReadOnlySpan<string> names)
    {
        List<long> ids = [];
        HashSet<string> seen = [];
        foreach (string name in names)
        {
            _ = seen.Add(name) ? Find(state, name, ids) : null;
        }

        return ids;
    }

    /// <summary>The id that each row is to have, and the ids of the items that its name replaces. Rows of one name share an id.</summary>
    /// <param name="state">The index.</param>
    /// <param name="names">A name for each row.</param>
    /// <param name="given">An id for each row, of which a name's last counts; or none, to keep a name's id or take the next.</param>
    public static (long[] Ids, List<long> Replaced) Resolve(Snapshot state, ReadOnlySpan<string?> names, ReadOnlySpan<long> given)
    {
        Dictionary<string, long> idOfName = [];
        List<long> replaced = [];
        long next = state.NextId;
        for (int row = 0; row < names.Length; row++)
        {
            string name = RequireKey(names[row], row);
            if (!idOfName.ContainsKey(name))
            {
                idOfName[name] = Find(state, name, replaced) ?? (given.IsEmpty ? TakeId(ref next) : 0);
            }

            if (!given.IsEmpty)
            {
                idOfName[name] = given[row];
            }
        }

        return idOfName.Values.Distinct().Count() == idOfName.Count
            ? (Array.ConvertAll(names.ToArray(), name => idOfName[name!]), replaced)
            : throw new ArgumentException("One id is given to two names.");
    }

    /// <summary>Half a surrogate pair has no UTF-8, and its stand-in would make two keys one.</summary>
    public static bool IsUnicode(string name) =>
        !name.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF')
        || Utf8.FromUtf16(name, new byte[3 * name.Length], out _, out _, false) == OperationStatus.Done;

    private static long TakeId(ref long next) =>
        next < long.MaxValue ? next++ : throw new ArgumentException("No ids are left above the largest one used; give the items ids.");

    private static string RequireKey(string? name, int row) =>
        name is { Length: > 0 } && IsUnicode(name)
            ? name
            : throw new ArgumentException($"Name {row} (counted from 0) cannot be a key: it is empty, or is not valid Unicode.");

    private static long? Find(Snapshot state, ReadOnlySpan<byte> name, List<long>? all)
    {
        long? lowest = null;
        foreach (Segment segment in state.Segments)
        {
            for (int slot = segment.NameTable.Find(name, 0); slot >= 0; slot = segment.NameTable.Find(name, slot + 1))
            {
                if (segment.Removed.Contains(slot))
                {
                    continue;
                }

                long id = segment.IdAt(slot);
                lowest = Math.Min(lowest ?? id, id);
                if (all is null)
                {
                    break;
                }

                all.Add(id);
            }
        }

        return lowest;
    }
}
