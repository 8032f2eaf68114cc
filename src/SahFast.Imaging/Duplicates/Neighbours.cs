using System.Drawing;
using SahFast.Search;

namespace SahFast.Imaging.Duplicates;

/// <summary>
/// Names the few photos that may be copies of one: those nearest in the index, which sees through crops and captions, and those nearest
/// by <see cref="Layout"/>, which sees through turns and borders.
/// </summary>
internal sealed class Neighbours : IDisposable
{
    private static readonly RectangleF[] Crops = [GreyImage.Whole, RectangleF.FromLTRB(0.07f, 0.07f, 0.93f, 0.93f)];

    private readonly HashIndex _index;
    private readonly long[] _ids;
    private readonly Photo[] _photos;
    private readonly HashIndex _layouts = new(8 * Layout.CodeBytes);
    private readonly int[] _owners;
    private readonly (IndexSearcher Index, IndexSearcher Layouts)[] _searchers;

    /// <param name="index">The photos' index.</param>
    /// <param name="photos">The photos by ascending id. Each is known by its place here.</param>
    /// <param name="workers">The threads that will ask.</param>
    public Neighbours(HashIndex index, Photo[] photos, Workers workers)
    {
        _index = index;
        _ids = Array.ConvertAll(photos, photo => photo.Id);
        _photos = photos;
        var codes = new byte[photos.Length][];
        workers.For(photos.Length, (photo, _) => codes[photo] = [.. photos[photo].Miniatures.SelectMany(CodesOfCrops)]);
        _owners = [.. codes.SelectMany((own, photo) => Enumerable.Repeat(photo, own.Length / Layout.CodeBytes))];
        if (_owners.Length > 0)
        {
            _layouts.Add(new ItemBatch { Codes = codes.SelectMany(own => own).ToArray() });
        }

        _searchers = [.. Enumerable.Range(0, workers.Count).Select(_ => (index.CreateSearcher(), _layouts.CreateSearcher()))];
    }

    /// <summary>Up to <paramref name="count"/> photos by each measure, of those that are <paramref name="wanted"/>.</summary>
    public int[] Of(int photo, int count, Predicate<int> wanted, int worker)
    {
        (IndexSearcher index, IndexSearcher layouts) = _searchers[worker];
        return [.. InIndex(photo, count, wanted, index).Union(ByLayout(photo, count, wanted, layouts))];
    }

    public void Dispose() => _layouts.Dispose();

    private static IEnumerable<byte> CodesOfCrops(Miniature miniature)
    {
        GreyImage picture = miniature.ToImage();
        return Crops.SelectMany(crop => Layout.Code(Layout.Of(picture, crop)));
    }

    private IEnumerable<int> InIndex(int photo, int count, Predicate<int> wanted, IndexSearcher searcher)
    {
        var hits = new Hit[count];
        var options = new SearchOptions { Filter = id => Array.BinarySearch(_ids, id) is >= 0 and var other && wanted(other) };
        int found;
        if (_index.Model is { Cells: > 0 } model)
        {
            // A quantizer's code is no query. Without vectors, the layouts must do.
            var vector = new float[model.PooledDimension];
            found = _index.KeepsVectors && _index.TryGetVector(_ids[photo], vector) ? searcher.Search(vector, hits, options) : 0;
        }
        else
        {
            var code = new byte[_index.CodeBytes];
            _index.TryGetCode(_ids[photo], code);
            found = searcher.Search(code, hits, options);
        }

        return hits.Take(found).Select(hit => Array.BinarySearch(_ids, hit.Id));
    }

    private IEnumerable<int> ByLayout(int photo, int count, Predicate<int> wanted, IndexSearcher searcher)
    {
        byte[] codes =
            [.. _photos[photo].Miniatures.SelectMany(miniature => Layout.OfEachTurn(miniature.ToImage())).SelectMany(Layout.Code)];
        var found = new int[codes.Length / Layout.CodeBytes];
        var hits = new Hit[found.Length * count];
        searcher.Search(codes, count, hits, found, new SearchOptions { Filter = id => wanted(_owners[id]) });
        return found.SelectMany((length, query) => hits.Skip(query * count).Take(length))
            .OrderBy(hit => hit.Distance).Select(hit => _owners[hit.Id]).Distinct().Take(count);
    }
}
