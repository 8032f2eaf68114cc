using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Duplicates;

/// <summary>Orders one group of copies. Its first is the winner of a knockout, and is then held against each of the others.</summary>
/// <param name="matcher">Aligns two photos.</param>
/// <param name="reader">Notes the photos that can no longer be read.</param>
/// <param name="preferred">Folders whose photos come first, in this order.</param>
/// <param name="cancellation">Stops it between two comparisons.</param>
internal sealed class GroupJudge(PhotoMatcher matcher, PhotoReader reader, IReadOnlyList<string> preferred, CancellationToken cancellation)
{
    private readonly Dictionary<(Photo, Photo), Ruling> _rulings = [];
    private readonly Dictionary<Photo, Luma?> _lumas = [];

    /// <summary>The group, which is empty unless one of it could be cleared away.</summary>
    public PhotoCopy[] Judge(Photo[] group)
    {
        Photo[][] twins =
        [
            .. group.Where(photo => reader.Attempt(photo, photo.TakeChecksum)).GroupBy(photo => photo.Checksum)
                .Select(same => same.OrderBy(Rank).ThenBy(photo => !group.Any(other => ArePaired(photo, other)))
                    .ThenBy(photo => same.Any(other => IsNamedAfter(photo, other))).ToArray())
                .OrderByDescending(same => same[0].Pixels).ThenByDescending(same => same[0].Bytes),
        ];
        if (twins.Length == 0)
        {
            return [];
        }

        Photo[] distinct = Array.ConvertAll(twins, same => same[0]);
        Photo first = Best(distinct.Where(photo => Rank(photo) == distinct.Min(Rank)));
        HashSet<Photo> companions = Companions(first, distinct);
        PhotoCopy[] copies =
        [
            .. twins.OrderBy(same => same[0] != first).ThenBy(same => !companions.Contains(same[0])).SelectMany(same => same.Select(photo =>
                photo != same[0] ? new PhotoCopy(photo, $"is identical to {same[0].Name}") { IdenticalTo = same[0].Id }
                : photo == first ? new PhotoCopy(photo, "")
                : companions.Contains(photo) ? new PhotoCopy(photo, CompanionRole(photo)) { IsCompanion = true }
                : Describe(photo, first))),
        ];
        PhotoCopy[] others = [.. copies.Skip(1)];
        string? doubt = others.Select(copy => copy.Doubt).OfType<string>().FirstOrDefault();
        return others.All(copy => copy.IsCompanion) ? []
            : [new PhotoCopy(first, Reason(first, group, others)) { Doubt = doubt }, .. others];
    }

    private static string Stem(Photo photo) => Path.GetFileNameWithoutExtension(photo.Path);

    // As "a (1)" and "a - Copy" are after "a".
    private static bool IsNamedAfter(Photo photo, Photo other) =>
        Stem(photo).Length > Stem(other).Length && Stem(photo).Contains(Stem(other), StringComparison.Ordinal);

    // As a camera writes a RAW file and its picture.
    private static bool ArePaired(Photo one, Photo other) =>
        one.IsRaw != other.IsRaw && Path.ChangeExtension(one.Path, null) == Path.ChangeExtension(other.Path, null);

    private static string CompanionRole(Photo photo) =>
        photo.IsRaw ? "holds the RAW data" : "is the camera's own picture beside the RAW file";

    private static bool IsCameraPictureOf(Photo raw, Photo photo) => photo.Facts!.Coding is Coding.Jpeg or Coding.Heic
        && (Stem(photo).Equals(Stem(raw), StringComparison.OrdinalIgnoreCase)
            || (photo.Facts.Tags is { Taken: not null, HasMakerNote: true } tags && !FileClues.IsEdited(tags)));

    private int Rank(Photo photo) => preferred.TakeWhile(folder => !PhotoLibrary.ReallyHolds(folder, photo.Path)).Count();

    private Photo Best(IEnumerable<Photo> photos) => photos.Aggregate((best, next) => Rule(best, next).Better);

    // Every RAW file stays, and the best of the camera's pictures of each.
    private HashSet<Photo> Companions(Photo first, Photo[] distinct)
    {
        Photo[] raws = [.. distinct.Where(photo => photo.IsRaw)];
        HashSet<Photo> companions = [.. raws];
        foreach (Photo raw in raws)
        {
            Photo[] pictures = [.. distinct.Where(photo => IsCameraPictureOf(raw, photo))];
            companions.UnionWith(pictures.Length > 0 ? [Best(pictures)] : []);
            companions.UnionWith(pictures.Where(photo => ArePaired(photo, raw)));
        }

        companions.Remove(first);
        return companions;
    }

    private PhotoCopy Describe(Photo photo, Photo first)
    {
        Ruling ruling = Rule(first, photo);
        if (Rank(first) < Rank(photo))
        {
            string merit = ruling.Better == photo && ruling.Doubt is null ? $", though the first {ruling.Fault}" : "";
            return new PhotoCopy(photo, $"is outside the preferred folder{merit}")
            {
                Doubt = ruling.IsUnproven ? Ruling.Unlike(photo) : null,
            };
        }

        return ruling.Better == first
            ? new PhotoCopy(photo, ruling.Fault) { Doubt = ruling.IsUnproven ? Ruling.Unlike(photo) : ruling.Doubt }
            : new PhotoCopy(photo, "may be the original") { Doubt = $"beside {photo.Name}, the first {ruling.Fault}" };
    }

    private string Reason(Photo first, Photo[] group, PhotoCopy[] others)
    {
        const int MostNamed = 3;
        PhotoCopy[] lesser = [.. others.Where(copy => copy is { IdenticalTo: null, IsCompanion: false })];
        return group.Any(photo => Rank(photo) > Rank(first)) ? $"it is in the preferred folder {preferred[Rank(first)]}"
            : lesser.Length == 0 ? "the copies are identical, byte for byte"
            : string.Join("; ", lesser.Take(MostNamed).Select(copy => $"{copy.Photo.Name} {copy.Reason}"))
                + (lesser.Length > MostNamed ? $"; and {lesser.Length - MostNamed} more" : "");
    }

    private Ruling Rule(Photo best, Photo other)
    {
        cancellation.ThrowIfCancellationRequested();
        if ((_rulings.GetValueOrDefault((best, other)) ?? _rulings.GetValueOrDefault((other, best))) is { } known)
        {
            return known;
        }

        // Only two pictures are held at a time.
        Array.ForEach([.. _lumas.Keys.Except([best, other])], photo => _lumas.Remove(photo));
        Luma? Read(Photo photo) => _lumas.GetValueOrDefault(photo) ?? (_lumas[photo] = reader.Attempt(photo, () => Luma.Read(photo.Path)));
        return _rulings[(best, other)] = Ruling.On(matcher.Compare(best, other), Read);
    }
}
