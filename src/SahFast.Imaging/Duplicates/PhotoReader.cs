using System.Collections.Concurrent;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging.Duplicates;

/// <summary>Reads the photos of an index, and notes those that cannot be read.</summary>
internal sealed class PhotoReader(HashIndex index, PhotoLibrary library, Workers workers, IProgress<ProgressReport>? progress)
{
    private readonly ConcurrentDictionary<long, string> _reasons = [];

    public SkippedPhoto[] Skipped =>
        [.. _reasons.OrderBy(pair => pair.Key).Select(pair => new SkippedPhoto(index.GetName(pair.Key) ?? $"id {pair.Key}", pair.Value))];

    /// <summary>The photos by ascending id, each file once however many items lead to it. Those of equal length have checksums.</summary>
    public Photo[] ReadAll()
    {
        (long Id, string Path, FileStatus Status)[] files = [.. Locate().DistinctBy(file => file.Status.Identity)];
        Dictionary<long, int> lengths = files.CountBy(file => file.Status.Length).ToDictionary();
        var photos = new Photo?[files.Length];
        var reading = new StageCounter(progress, "reading photos", files.Length);
        workers.For(files.Length, (at, _) =>
        {
            (long id, string path, FileStatus status) = files[at];
            photos[at] = Attempt(id, path, () =>
            {
                var photo = new Photo(id, path, status.Length);
                if (lengths[photo.Bytes] > 1)
                {
                    photo.TakeChecksum();
                }

                return photo;
            });
            reading.Step();
        });
        return [.. photos.OfType<Photo>()];
    }

    public GreyImage? ReadDetail(Photo photo) => Attempt(photo.Id, photo.Path, photo.ReadDetail);

    private IEnumerable<(long Id, string Path, FileStatus Status)> Locate()
    {
        foreach (IndexItem item in index.Items)
        {
            if (library.PathOf(item) is not { } path)
            {
                _reasons[item.Id] = "the index does not know its file";
            }
            else if (Attempt<FileStatus?>(item.Id, path, () => Files.Status(path)) is { } status)
            {
                yield return (item.Id, path, status);
            }
        }
    }

    private T? Attempt<T>(long id, string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (PhotoDecoder.IsFaultOfPhoto(exception))
        {
            _reasons[id] = PhotoDecoder.ReasonOf(path, exception);
            return default;
        }
    }
}
