using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging;

/// <summary>The photos of an index that are copies of one another, perhaps resized, cropped, turned, framed or captioned.</summary>
public sealed class PhotoDuplicates
{
    internal PhotoDuplicates(PhotoCopy[][] copies, PhotoCopy[][] similar, IReadOnlyList<SkippedPhoto> skipped)
    {
        Copies = copies;
        Groups = [.. copies.Select(group => group.Select(copy => copy.Id).Order().ToArray())];
        Similar = similar;
        Skipped = skipped;
    }

    /// <summary>The least similarity of two copies, unless another is given.</summary>
    public static float DefaultSimilarity => 0.8f;

    /// <summary>The groups of two or more, as ascending ids, in the order of their first. A copy of a copy is in the same group.</summary>
    public IReadOnlyList<long[]> Groups { get; }

    /// <summary>The same groups, each with the copy first that has lost and gained the least.</summary>
    public IReadOnlyList<IReadOnlyList<PhotoCopy>> Copies { get; }

    /// <summary>Groups of shots that are much alike and are no copies, such as the frames of a burst.</summary>
    public IReadOnlyList<IReadOnlyList<PhotoCopy>> Similar { get; }

    /// <summary>The photos that have gone or can no longer be read.</summary>
    public IReadOnlyList<SkippedPhoto> Skipped { get; }

    /// <summary>
    /// Finds each photo's candidates by its code and its layout, and confirms them on the pixels. It changes nothing. A file that
    /// several items lead to is one photo.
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
        CancellationToken cancellationToken = default) =>
        Search(index, null, similarity, new Workers(threads, cancellationToken), progress);

    /// <summary>
    /// Finds which photos are already among the known ones. Only a known photo and another are compared, and every group has both kinds.
    /// </summary>
    /// <param name="index">An index of both kinds of photos, which nobody changes meanwhile.</param>
    /// <param name="isKnown">Whether the photo with an id is of the known ones.</param>
    /// <param name="similarity">The least correlation of two copies' detail, above 0 and up to 1.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="progress">Told of the photos done.</param>
    /// <param name="cancellationToken">Stops the search.</param>
    /// <exception cref="InvalidDataException">The index is not of a folder of photos, or none of them is there.</exception>
    public static PhotoDuplicates FindAlreadyKnown(
        HashIndex index,
        Predicate<long> isKnown,
        float? similarity = null,
        int threads = 1,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(isKnown);
        return Search(index, isKnown, similarity, new Workers(threads, cancellationToken), progress);
    }

    internal static PhotoLibrary LibraryOf(HashIndex index) => PhotoLibrary.Of(index)
        ?? throw new InvalidDataException("is not an index of a folder of photos; for other items, search with a radius");

    private static PhotoDuplicates Search(
        HashIndex index, Predicate<long>? isKnown, float? similarity, Workers workers, IProgress<ProgressReport>? progress)
    {
        ArgumentNullException.ThrowIfNull(index);
        if (similarity is not (null or (> 0 and <= 1)))
        {
            throw new ArgumentOutOfRangeException(nameof(similarity), "the similarity must be above 0, and at most 1");
        }

        Predicate<Photo>? sides = isKnown is null ? null : photo => isKnown(photo.Id);
        return new DuplicateSearch(workers, progress) { Similarity = similarity, IsKnown = sides }.Run(index);
    }
}
