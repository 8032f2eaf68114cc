using System.Drawing;
using SahFast.Hashing;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging;

/// <summary>A photo that a search found.</summary>
/// <param name="Id">Its id in the index.</param>
/// <param name="Path">Where it was when the folder was last indexed.</param>
/// <param name="Distance">Its distance from the query, in the score's unit.</param>
public readonly record struct PhotoHit(long Id, string Path, float Distance);

/// <summary>Searches an index of photos by photo. It owns its scratch, so it serves one thread at a time.</summary>
public sealed class PhotoSearcher
{
    private readonly HashIndex _index;
    private readonly FeatureExtractor _extractor;
    private readonly IndexSearcher _searcher;
    private readonly HashEncoder _encoder;
    private readonly float[] _vector;
    private float[] _features = [];

    /// <summary>Makes a searcher. The index and the extractor stay the caller's, and may serve other searchers too.</summary>
    /// <exception cref="InvalidDataException">The index was built from other features.</exception>
    public PhotoSearcher(HashIndex index, FeatureExtractor extractor)
    {
        ArgumentNullException.ThrowIfNull(index);
        ArgumentNullException.ThrowIfNull(extractor);
        extractor.RequireSuits(index.Model);
        (_index, _extractor, _searcher) = (index, extractor, index.CreateSearcher());
        (_encoder, _vector) = (index.Model!.CreateEncoder(), new float[index.Model.PooledDimension]);
    }

    /// <summary>The photos most like the one at <paramref name="path"/>, nearest first.</summary>
    /// <param name="path">The query.</param>
    /// <param name="count">The most hits wanted.</param>
    /// <param name="crop">The part of the query to search for, in pixels of the upright photo.</param>
    /// <param name="options">The score, and a radius or filter.</param>
    /// <exception cref="InvalidDataException">The query is damaged, too large, featureless or of another format.</exception>
    public PhotoHit[] Search(string path, int count = 10, Rectangle? crop = null, SearchOptions options = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        _encoder.Pool(_extractor.ExtractUsable(path, crop, ref _features), _vector);
        var hits = new Hit[Math.Clamp(_index.Count, 1, count)];
        int found = _searcher.Search(_vector, hits, options);
        return [.. hits.Take(found).Select(hit => new PhotoHit(hit.Id, PathOf(_index, hit.Id), hit.Distance))];
    }

    internal static string PathOf(HashIndex index, long id) =>
        Path.Combine(index.Properties.GetValueOrDefault(IndexRecipe.FolderKey, ""), index.GetName(id) ?? "");
}
