using System.Collections.Concurrent;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging.Duplicates;

/// <summary>Reads the photos of an index, and notes those that cannot be read.</summary>
internal sealed class PhotoReader(Workers workers, IProgress<ProgressReport>? progress)
{
    private readonly ConcurrentDictionary<long, SkippedPhoto> _skipped = [];

    public SkippedPhoto[] Skipped => [.. _skipped.OrderBy(pair => pair.Key).Select(pair => pair.Value)];

    /// <summary>
    /// The index's photos by ascending id, and then the further files, which are not decoded. Each file comes once, however many
    /// ways lead to it. Those of equal length have checksums.
    /// </summary>
    public Photo[] ReadAll(HashIndex? index, IEnumerable<PhotoFile> further)
    {
        (long Id, string Name, string Path, FileStatus Status)[] files =
        [
            .. (index is null ? [] : Locate(index))
                .Concat(further.Where(file => file.Status?.Length > 0)
                    .Select(file => (Id: -1L - file.Position, file.Name, file.Path, Status: file.Status!.Value)))
                .DistinctBy(file => file.Status.Identity),
        ];
        Photo[] photos = Array.ConvertAll(files, file => new Photo(file.Id, file.Name, file.Path, file.Status));

        // An index's photo and a further file are not compared: the one is new, or was left out on purpose.
        var lengths = photos.CountBy(photo => (photo.Id < 0, photo.Bytes)).ToDictionary();
        var reading = new StageCounter(progress, "reading photos", photos.Length);
        workers.For(photos.Length, (at, _) =>
        {
            Photo photo = photos[at];
            Attempt(photo, () => photo.Bytes > 0 && lengths[(photo.Id < 0, photo.Bytes)] > 1 && photo.TakeChecksum());
            if (photo.Id >= 0)
            {
                Attempt(photo, () =>
                {
                    photo.Decode();
                    return true;
                });
            }

            reading.Step();
        });
        return photos;
    }

    /// <summary>The default value, if the photo is at fault.</summary>
    public T? Attempt<T>(Photo photo, Func<T> read) => Attempt(photo.Id, photo.Name, photo.Path, read);

    private IEnumerable<(long Id, string Name, string Path, FileStatus Status)> Locate(HashIndex index)
    {
        PhotoLibrary library = PhotoDuplicates.LibraryOf(index);
        foreach (IndexItem item in index.Items)
        {
            string name = item.Name ?? $"id {item.Id}";
            if (library.PathOf(item) is not { } path)
            {
                _skipped[item.Id] = new SkippedPhoto(name, "the index does not know its file");
            }
            else if (Attempt<FileStatus?>(item.Id, name, path, () => Files.Status(path)) is { } status)
            {
                yield return (item.Id, name, path, status);
            }
        }
    }

    private T? Attempt<T>(long id, string name, string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (PhotoDecoder.IsFaultOfPhoto(exception))
        {
            _skipped[id] = new SkippedPhoto(name, PhotoDecoder.ReasonOf(path, exception));
            return default;
        }
    }
}
