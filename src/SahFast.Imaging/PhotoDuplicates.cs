using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging;

/// <summary>The photos of an index that are copies of one another, perhaps resized, recompressed, trimmed or brightened.</summary>
public sealed class PhotoDuplicates
{
    private PhotoDuplicates(IReadOnlyList<long[]> groups, IReadOnlyList<SkippedPhoto> skipped) => (Groups, Skipped) = (groups, skipped);

    /// <summary>The least similarity of two copies, unless another is given.</summary>
    public static float DefaultSimilarity => 0.8f;

    /// <summary>The groups of two or more, as ascending ids, in the order of their first. A copy of a copy is in the same group.</summary>
    public IReadOnlyList<long[]> Groups { get; }

    /// <summary>The photos that have gone or can no longer be read.</summary>
    public IReadOnlyList<SkippedPhoto> Skipped { get; }

    /// <summary>
    /// Finds each photo's candidates by its code, and confirms them on the pixels. It reads every photo once, and changes nothing.
    /// </summary>
    /// <param name="index">An index of a folder, which nobody changes meanwhile.</param>
    /// <param name="similarity">The least correlation of two copies' detail, above 0 and up to 1.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="progress">Told of the photos done.</param>
    /// <param name="cancellationToken">Stops the search.</param>
    /// <exception cref="InvalidDataException">The index is not of a folder of photos, or none of them is there.</exception>
    public static PhotoDuplicates Find(
        HashIndex index,
        float? similarity = null,
        int threads = 1,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(index);
        if (similarity is not (null or (> 0 and <= 1)))
        {
            throw new ArgumentOutOfRangeException(nameof(similarity), "the similarity must be above 0, and at most 1");
        }

        if (!index.Properties.TryGetValue(IndexRecipe.FolderKey, out string? folder))
        {
            throw new InvalidDataException("is not an index of a folder of photos; for other items, search with a radius");
        }

        var candidates = new CandidatePairs(index, new Workers(threads, cancellationToken), progress);
        long[] ids = candidates.Ids;
        var sets = new DisjointSets(ids.Length);
        foreach (SimilarPair pair in candidates.AtLeast(similarity ?? DefaultSimilarity))
        {
            sets.Join(pair.One, pair.Other);
        }

        return ids.Length > 0 && candidates.Skipped.Length == ids.Length
            ? throw new InvalidDataException(
                $"none of its photos can be read in {folder}; if the folder has moved, index it again from there")
            : new PhotoDuplicates([.. sets.Groups().Select(group => Array.ConvertAll(group, item => ids[item]))], candidates.Skipped);
    }
}
