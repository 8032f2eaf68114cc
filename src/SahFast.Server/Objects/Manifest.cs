using System.Globalization;
using System.IO.Hashing;
using System.Text.Json;
using System.Text.Json.Serialization;
using SahFast.Server.Storage;

namespace SahFast.Server.Objects;

/// <summary>An immutable object that holds a shard's bytes from <paramref name="Start"/> up to <paramref name="End"/>.</summary>
/// <param name="Name">It begins with the number of the first manifest to name it.</param>
/// <param name="Start">Its place in the file.</param>
/// <param name="End">The next part's.</param>
/// <param name="Hash">The XXH3 of its bytes.</param>
internal sealed record Part(string Name, long Start, long End, ulong Hash)
{
    /// <summary>Null if the object is no part.</summary>
    public static long? NumberIn(string name) =>
        name.Split('-') is [var number, _] && long.TryParse(number, CultureInfo.InvariantCulture, out long parsed) ? parsed : null;
}

/// <summary>A shard's last save, as a header and the parts behind it. Replacing this object is a save's one commit.</summary>
/// <param name="Number">One more than that of the manifest that it replaced.</param>
/// <param name="Nonce">Makes its bytes, and so its ETag, differ from every other's.</param>
/// <param name="File">Names the file, which saves append to until one rewrites it.</param>
/// <param name="Header">The file's first bytes.</param>
/// <param name="Parts">The rest, in order.</param>
internal sealed record Manifest(long Number, string Nonce, string File, byte[] Header, Part[] Parts)
{
    public const string Name = "manifest";

    private const long MostPartBytes = 32 << 20;
    private const int PartsToMerge = 8;

    [JsonIgnore]
    public long End => SavedFile.EndOf(Header);

    /// <summary>Null for the empty object that a dropped shard leaves.</summary>
    public static Manifest? Parse(Stored? stored, string source) =>
        stored is null or { Bytes: [] } ? null : StoredJson.Parse(stored.Bytes, ManifestJson.Default.Manifest, source);

    /// <summary>Uploads what <paramref name="last"/> lacks of a save, and returns the manifest that is to commit it.</summary>
    /// <param name="bucket">The store.</param>
    /// <param name="folder">The prefix of the shard's objects.</param>
    /// <param name="saved">The save.</param>
    /// <param name="last">Null for a new shard.</param>
    /// <param name="isAppended">Whether the save is of the same file as the last.</param>
    public static async Task<Manifest> Upload(IBucket bucket, string folder, SavedFile saved, Manifest? last, bool isAppended)
    {
        long number = (last?.Number ?? 0) + 1;
        Part[] kept = isAppended ? Unmerged(last!.Parts, saved) : [];
        List<(long Start, long End)> stretches = [];
        for (long start = kept is [.., var end] ? end.End : SavedFile.HeaderBytes; start < saved.End; start += MostPartBytes)
        {
            stretches.Add((start, Math.Min(start + MostPartBytes, saved.End)));
        }

        var added = new Part[stretches.Count];
        await Parallel.ForAsync(0, added.Length, Transfers.AFew, async (at, _) =>
        {
            (long start, long end) = stretches[at];
            string name = string.Create(CultureInfo.InvariantCulture, $"{number:000000000000}-{Description.NewId()}");
            added[at] = new Part(name, start, end, HashOf(saved, start, end));
            await Buckets.Retry(() => bucket.Put(folder + name, saved.Read(start, end)));
        });
        return new Manifest(number, Description.NewId(), isAppended ? last!.File : Description.NewId(), saved.Header, [.. kept, .. added]);
    }

    /// <summary>The same save under the next number, so that no write that was based on this manifest can succeed.</summary>
    public Manifest Fenced() => this with { Number = Number + 1, Nonce = Description.NewId() };

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, ManifestJson.Default.Manifest);

    // A run of small parts goes up again with the new bytes, once its first is at most a quarter of it. So a manifest names a number
    // of parts that is logarithmic in the saves, and each byte is uploaded that many times.
    private static Part[] Unmerged(Part[] parts, SavedFile saved)
    {
        int first = Array.FindIndex(
            parts, part => 4 * (part.End - part.Start) <= saved.End - part.Start && saved.End - part.Start <= MostPartBytes);
        if (first < 0 || parts.Length - first < PartsToMerge)
        {
            return parts;
        }

        // A damaged cache must not replace the only sound copy.
        return Array.TrueForAll(parts[first..], part => HashOf(saved, part.Start, part.End) == part.Hash)
            ? parts[..first]
            : throw new InvalidDataException("this node's cache of the shard is damaged");
    }

    private static ulong HashOf(SavedFile saved, long start, long end)
    {
        var hash = new XxHash3();
        hash.Append(saved.Read(start, end));
        return hash.GetCurrentHashAsUInt64();
    }
}

internal static class Transfers
{
    public static ParallelOptions AFew { get; } = new() { MaxDegreeOfParallelism = 6 };
}

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Manifest))]
internal sealed partial class ManifestJson : JsonSerializerContext;
