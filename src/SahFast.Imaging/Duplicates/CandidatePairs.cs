using System.Collections.Concurrent;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging.Duplicates;

/// <summary>Two items, by their places in <see cref="CandidatePairs.Ids"/>, and how alike their pictures are.</summary>
internal readonly record struct SimilarPair(int One, int Other, float Similarity);

/// <summary>
/// Compares each photo of an index with the few whose codes are nearest, so that the work on pixels grows with the photos and not their
/// pairs.
/// </summary>
internal sealed class CandidatePairs(HashIndex index, Workers workers, IProgress<ProgressReport>? progress)
{
    private const int Candidates = 12;

    private readonly ConcurrentDictionary<int, SkippedPhoto> _skipped = [];

    public long[] Ids { get; } = [.. index.Items.Select(item => item.Id)];

    public SkippedPhoto[] Skipped => [.. _skipped.OrderBy(pair => pair.Key).Select(pair => pair.Value)];

    public IEnumerable<SimilarPair> AtLeast(float similarity)
    {
        var miniatures = new Miniature?[Ids.Length];
        var reading = new StageCounter(progress, "reading photos", Ids.Length);
        workers.For(Ids.Length, (item, _) =>
        {
            miniatures[item] = Read(item);
            reading.Step();
        });

        var pairs = new SimilarPair[Ids.Length][];
        (IndexSearcher Searcher, MiniatureComparer Comparer)[] scratch =
            [.. Enumerable.Range(0, workers.Count).Select(_ => (index.CreateSearcher(), new MiniatureComparer()))];
        var comparing = new StageCounter(progress, "comparing", Ids.Length);
        workers.For(Ids.Length, (item, worker) =>
        {
            pairs[item] = miniatures[item] is not { } miniature ? [] :
            [
                .. Nearest(item, scratch[worker].Searcher).Where(other => other != item && miniatures[other] is not null)
                    .Select(other => new SimilarPair(item, other, scratch[worker].Comparer.Similarity(miniature, miniatures[other]!)))
                    .Where(pair => pair.Similarity >= similarity),
            ];
            comparing.Step();
        });
        return pairs.SelectMany(found => found);
    }

    private Miniature? Read(int item)
    {
        string path = PhotoSearcher.PathOf(index, Ids[item]);
        try
        {
            return new Miniature(PhotoDecoder.Decode(path, _ => Miniature.Size));
        }
        catch (Exception exception) when (PhotoDecoder.IsFaultOfPhoto(exception))
        {
            _skipped[item] = new SkippedPhoto(index.GetName(Ids[item]) ?? $"id {Ids[item]}", PhotoDecoder.ReasonOf(path, exception));
            return null;
        }
    }

    // Of a crowd with the item's own code, the first few link it to the rest; the others must not hide what lies just beyond.
    private IEnumerable<int> Nearest(int item, IndexSearcher searcher)
    {
        var code = new byte[index.CodeBytes];
        index.TryGetCode(Ids[item], code);
        for (int wanted = 2 * Candidates; ; wanted *= 4)
        {
            var hits = new Hit[wanted];
            hits = hits[..searcher.Search(code, hits)];
            int same = hits.Count(hit => hit.Distance == 0);
            if (hits.Length < wanted || same <= wanted - Candidates)
            {
                return hits.Take(Math.Min(same, Candidates)).Concat(hits.Skip(same).Take(Candidates))
                    .Select(hit => Array.BinarySearch(Ids, hit.Id));
            }
        }
    }
}
