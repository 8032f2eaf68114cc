using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using SahFast.Hashing;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Folders;

/// <summary>Told of a photo's features, which are valid only during the call.</summary>
internal delegate void FeatureHandler(int photo, ReadOnlySpan<float> features, int worker);

/// <summary>Photos of a listing, and their pooled vectors, one a row.</summary>
internal readonly record struct PooledPhotos(PhotoFile[] Photos, ReadOnlyMemory<float> Vectors);

/// <summary>One pass of work over photos: the threads and their scratch, the features already extracted, and what was skipped.</summary>
internal sealed class PhotoRun(FeatureExtractor extractor, Workers workers, IProgress<ProgressReport>? progress = null)
{
    // Enough that threads seldom wait for a batch's last photo, and few enough that an interruption loses seconds.
    private const int BatchPerThread = 32;

    private readonly ConcurrentDictionary<PhotoFile, string> _skipped = [];
    private readonly float[][] _buffers = [.. Enumerable.Repeat(Array.Empty<float>(), workers.Count)];
    private StageCounter? _stage;

    public FeatureExtractor Extractor => extractor;

    public Workers Workers => workers;

    public IProgress<ProgressReport>? Progress => progress;

    /// <summary>Where features that were extracted before are looked for.</summary>
    public FeatureSpill? Spill { get; init; }

    public IEnumerable<SkippedPhoto> Skipped =>
        _skipped.Select(pair => new SkippedPhoto(pair.Key.Name, pair.Value)).OrderBy(skipped => skipped.Name, StringComparer.Ordinal);

    /// <summary>The error for a listing of which nothing could be read.</summary>
    public InvalidDataException NothingReadable(PhotoFolder folder)
    {
        SkippedPhoto first = Skipped.First();
        var error = new InvalidDataException(folder.IsOneFile
            ? $"{folder.Photos[0].Path}: {first.Reason}"
            : $"{folder.Root}: none of its photos can be used ({_skipped.Count} skipped); the first, {first.Name}: {first.Reason}");
        error.Data[nameof(NothingReadable)] = true;
        return error;
    }

    /// <summary>Whether an error is that of <see cref="NothingReadable"/>.</summary>
    public static bool IsNothingReadable(Exception error) => error.Data.Contains(nameof(NothingReadable));

    /// <summary>The spill's key for a photo as it now is, or for the crop of it that <paramref name="view"/> seeds.</summary>
    public long KeyOf(PhotoFile photo, long? view = null) =>
        unchecked((long)XxHash3.HashToUInt64(
            Encoding.UTF8.GetBytes($"{extractor.Description}\n{photo.Name}\n{photo.Crop}\n{view}"), photo.Version));

    public void Start(string stage, int steps) => _stage = new StageCounter(progress, stage, steps);

    public void Step() => _stage?.Step();

    public ref float[] Buffer(int worker) => ref _buffers[worker];

    /// <summary>Hands over each photo's features, from several threads. A photo that cannot be used is noted and passed over.</summary>
    public void ForEach(IReadOnlyList<PhotoFile> photos, FeatureHandler handle) => workers.For(photos.Count, (photo, worker) =>
    {
        if (Read(photos[photo], worker) is { IsEmpty: false } features)
        {
            handle(photo, features, worker);
        }

        Step();
    });

    /// <summary>Pools the photos batch by batch. A batch is valid until the next is asked for.</summary>
    public IEnumerable<PooledPhotos> Pool(IReadOnlyList<PhotoFile> photos, HashModel model)
    {
        Start("encoding photos", photos.Count);
        int dimension = model.PooledDimension;
        var encoders = new HashEncoder?[workers.Count];
        var vectors = new float[Math.Min(photos.Count, BatchPerThread * workers.Count) * dimension];
        foreach (PhotoFile[] batch in photos.Chunk(BatchPerThread * workers.Count))
        {
            ForEach(batch, (row, features, worker) =>
                (encoders[worker] ??= model.CreateEncoder()).Pool(features, vectors.AsSpan(row * dimension, dimension)));
            int[] rows = [.. Enumerable.Range(0, batch.Length).Where(row => !_skipped.ContainsKey(batch[row]))];
            for (int kept = 0; kept < rows.Length; kept++)
            {
                vectors.AsSpan(rows[kept] * dimension, dimension).CopyTo(vectors.AsSpan(kept * dimension));
            }

            yield return new PooledPhotos(Array.ConvertAll(rows, row => batch[row]), vectors.AsMemory(0, rows.Length * dimension));
        }
    }

    private ReadOnlySpan<float> Read(PhotoFile photo, int worker)
    {
        if (_skipped.ContainsKey(photo))
        {
            return [];
        }

        if (Spill is { IsEmpty: false } && KeyOf(photo) is var key && Spill.Length(key) is not null)
        {
            return Spill.Read(key, ref Buffer(worker));
        }

        try
        {
            return extractor.ExtractUsable(photo.Path, photo.Crop, ref Buffer(worker));
        }
        catch (Exception exception) when (PhotoDecoder.IsFaultOfPhoto(exception))
        {
            _skipped[photo] = PhotoDecoder.ReasonOf(photo.Path, exception);
            return [];
        }
    }
}
