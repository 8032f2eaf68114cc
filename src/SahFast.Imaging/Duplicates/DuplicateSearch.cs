using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging.Duplicates;

/// <summary>One search for copies, from reading the photos to ordering each group.</summary>
internal sealed record DuplicateSearch(Workers Workers, IProgress<ProgressReport>? Progress)
{
    public float? Similarity { get; init; }

    /// <summary>If given, divides the photos in two, and only pairs with one of each side count.</summary>
    public Predicate<Photo>? IsKnown { get; init; }

    /// <summary>Full paths of the folders whose photos come first, in this order.</summary>
    public IReadOnlyList<string> Preferred { get; init; } = [];

    /// <summary>Files that the index lacks, which are compared with one another by their bytes alone.</summary>
    public IReadOnlyList<PhotoFile> Unindexed { get; init; } = [];

    /// <summary>A folder whose photos take no part.</summary>
    public string? Ignored { get; init; }

    /// <summary>The index is null where no photo could be indexed.</summary>
    public PhotoDuplicates Run(HashIndex? index)
    {
        var reader = new PhotoReader(Workers, Progress);
        Photo[] all = reader.ReadAll(index, Unindexed);
        if (index?.Count > 0 && !all.Any(photo => photo.Id >= 0 && (photo.Facts is not null || photo.Checksum is not null)))
        {
            string roots = string.Join(", ", PhotoDuplicates.LibraryOf(index).Roots);
            throw new InvalidDataException(
                $"none of its photos can be read in {roots}; if the folder has moved, index it again from there");
        }

        all = [.. all.Where(photo => Ignored is null || !PhotoLibrary.ReallyHolds(Ignored, photo.Path))];
        Photo[] decoded = [.. all.Where(photo => photo.Facts is not null)];
        var matcher = new PhotoMatcher(reader);
        var finder = new CopyFinder(decoded, matcher, Similarity ?? PhotoDuplicates.DefaultSimilarity, Workers, Progress);
        Photo[][] groups =
        [
            .. (index is null ? [] : finder.Groups(index, IsKnown is null ? null : Array.ConvertAll(decoded, IsKnown.Invoke)))
                .Concat(all.Where(photo => photo is { Facts: null, Checksum: not null })
                    .GroupBy(photo => photo.Checksum, (_, same) => same.ToArray()))
                .Where(group => IsKnown is null ? group.Length > 1 : group.DistinctBy(IsKnown.Invoke).Count() == 2),
        ];
        PhotoCopy[][] copies = Judge(groups, matcher, reader);
        HashSet<Photo> lesser = [.. copies.SelectMany(group => group.Skip(1)).Select(copy => copy.Photo)];
        IEnumerable<PhotoCopy[]> similar = finder.SimilarGroups()
            .Select(group => group.Except(lesser).Select(photo => new PhotoCopy(photo, "is a shot of its own")).ToArray());
        return new PhotoDuplicates(copies, [.. similar.Where(group => group.Length > 1)], reader.Skipped);
    }

    private PhotoCopy[][] Judge(Photo[][] groups, PhotoMatcher matcher, PhotoReader reader)
    {
        var copies = new PhotoCopy[groups.Length][];
        var judging = new StageCounter(Progress, "finding originals", groups.Length);
        Workers.For(groups.Length, (at, _) =>
        {
            copies[at] = new GroupJudge(matcher, reader, Preferred, Workers.Cancellation).Judge(groups[at]);
            judging.Step();
        });
        return [.. copies.Where(group => group.Length > 0)];
    }
}
