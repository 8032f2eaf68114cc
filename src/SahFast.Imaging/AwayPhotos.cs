using SahFast.Imaging.Folders;

namespace SahFast.Imaging;

/// <summary>Photos of an index that are out of reach, such as those of an unplugged drive.</summary>
/// <param name="Path">The folder or link behind which they lie.</param>
/// <param name="Count">How many they are.</param>
/// <param name="Reason">What is wrong with that path, in a few words.</param>
public readonly record struct AwayPhotos(string Path, int Count, string Reason)
{
    internal static AwayPhotos[] Tally(IEnumerable<AwayPlace> places) =>
        [.. places.CountBy(place => place).Select(place => new AwayPhotos(place.Key.Path, place.Value, ReasonOf(place.Key.Cause)))];

    private static string ReasonOf(AwayCause cause) => cause switch
    {
        AwayCause.Unlisted => "cannot be read",
        AwayCause.Unmounted => "is not mounted",
        AwayCause.BrokenLink => "is a link to nothing",
        AwayCause.MissingRoot => "is missing or empty",
        _ => "is empty, as if it were not mounted",
    };
}
