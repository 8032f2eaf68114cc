using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging.Duplicates;

/// <summary>
/// Groups copies in three steps, each dearer and on fewer pairs: a search names a few neighbours, miniatures align them, and the
/// files' own detail decides. The work on pixels thus grows with the photos and not their pairs. Threads do not change the result.
/// </summary>
/// <param name="photos">The photos, which are known by their places here.</param>
/// <param name="matcher">Compares their detail.</param>
/// <param name="similarity">The least of two copies.</param>
/// <param name="workers">The threads.</param>
/// <param name="progress">Told of the photos done.</param>
internal sealed class CopyFinder(
    Photo[] photos, PhotoMatcher matcher, float similarity, Workers workers, IProgress<ProgressReport>? progress)
{
    private const int Candidates = 10, MostFailures = 3;
    private const float LeastFit = 0.6f, SimilarFit = 0.6f;

    private readonly DisjointSets _sets = new(photos.Length);
    private readonly HashSet<(int, int)> _compared = [];
    private readonly List<Link> _similar = [];
    private readonly int[] _bestOfSet = [.. Enumerable.Range(0, photos.Length)];

    /// <summary>The groups of two or more.</summary>
    /// <param name="index">The photos' index.</param>
    /// <param name="isKnown">If given, divides the photos in two, and only pairs with one of each side count.</param>
    public IEnumerable<Photo[]> Groups(HashIndex index, bool[]? isKnown)
    {
        JoinIdenticalFiles();
        using var neighbours = new Neighbours(index, photos, workers);
        int[] askers = [.. Enumerable.Range(0, photos.Length).Where(photo => isKnown?[photo] != true)];
        for (int before = photos.Length + 1; askers.Length > 0 && _sets.Count < before;)
        {
            before = _sets.Count;
            int[] setOf = _sets.Labels();
            var found = new int[askers.Length][];
            workers.For(askers.Length, (at, worker) => found[at] =
                neighbours.Of(askers[at], Candidates, other => setOf[other] != setOf[askers[at]] && isKnown?[other] != false, worker));
            Confirm(Align(askers.Zip(found).SelectMany(asked => asked.Second.Select(other => Ordered(asked.First, other)))));

            // The members of a crowd see only each other, so one of them looks again, past it.
            askers = isKnown is null ? [.. _sets.Groups().Where(group => group.Length > Candidates / 2).Select(group => group[0])] : [];
        }

        return _sets.Groups().Select(group => Array.ConvertAll(group, photo => photos[photo]));
    }

    /// <summary>After <see cref="Groups"/>: the photos that nearly matched, together with their copies.</summary>
    public IEnumerable<Photo[]> SimilarGroups()
    {
        int[] setOf = _sets.Labels();
        var similar = new DisjointSets(photos.Length);
        _similar.ForEach(link => similar.Join(setOf[link.One], setOf[link.Other]));
        return Enumerable.Range(0, photos.Length).GroupBy(photo => similar.Find(setOf[photo]))
            .Where(group => group.DistinctBy(photo => setOf[photo]).Count() > 1)
            .Select(group => group.Select(photo => photos[photo]).ToArray());
    }

    private static (int One, int Other) Ordered(int one, int other) => (Math.Min(one, other), Math.Max(one, other));

    private void JoinIdenticalFiles()
    {
        foreach (IGrouping<UInt128?, int> same in Enumerable.Range(0, photos.Length).GroupBy(photo => photos[photo].Checksum))
        {
            foreach (int photo in same.Key is null ? [] : same.Skip(1))
            {
                _sets.Join(same.First(), photo);
            }
        }
    }

    // Either of a pair may be the crop, so each is looked for in the other.
    private List<Link> Align(IEnumerable<(int One, int Other)> pairs)
    {
        IGrouping<int, int>[] partners =
        [
            .. pairs.Where(_compared.Add).SelectMany(pair => new[] { pair, (One: pair.Other, Other: pair.One) })
                .GroupBy(pair => pair.One, pair => pair.Other),
        ];
        var links = new Link[partners.Length][];
        var aligning = new StageCounter(progress, "comparing", partners.Length);
        workers.For(partners.Length, (at, _) =>
        {
            var comparer = new MiniatureComparer(photos[partners[at].Key].Miniatures);
            links[at] =
            [
                .. partners[at].Select(other => new Link(partners[at].Key, other, comparer.Match(photos[other].Miniatures)))
                    .Where(link => link.Match.Fit >= Math.Min(LeastFit, similarity)),
            ];
            aligning.Step();
        });
        IEnumerable<Link> bestFirst = links.SelectMany(own => own).OrderByDescending(link => link.Match.Fit);
        return [.. bestFirst.DistinctBy(link => Ordered(link.One, link.Other))];
    }

    // In each round every photo tries its best link that leaves its group. A pile of like pages costs a few comparisons each, not all.
    private void Confirm(List<Link> links)
    {
        var failures = new int[photos.Length];
        List<Link> weak = [];
        while (true)
        {
            links.RemoveAll(link => _sets.AreJoined(link.One, link.Other));
            bool[] isDone = Array.ConvertAll(failures, count => count >= MostFailures);
            var round = new List<Link>();
            foreach (Link link in links.Where(link => !isDone[link.One] || !isDone[link.Other]))
            {
                isDone[link.One] = true;
                isDone[link.Other] = true;
                round.Add(link);
            }

            if (round.Count == 0)
            {
                JoinWeak(weak);
                return;
            }

            foreach (Link link in Refined(round))
            {
                if (link.Match.Fit >= (1 + similarity) / 2)
                {
                    Join(link);
                    continue;
                }

                failures[link.One]++;
                failures[link.Other]++;
                if (link.Match.Fit >= SimilarFit)
                {
                    _similar.Add(link);
                }

                if (link.Match.Fit >= similarity)
                {
                    weak.Add(link);
                }
            }

            links.RemoveAll(round.ToHashSet().Contains);
        }
    }

    // Editing can blur what tells two shots apart, so a weak link joins two groups only if their largest members match as well.
    private void JoinWeak(List<Link> links)
    {
        HashSet<(int, int)> tried = [];
        foreach (Link link in links.OrderByDescending(link => link.Match.Fit).Where(link => !_sets.AreJoined(link.One, link.Other)))
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            (int One, int Other) best = Ordered(_bestOfSet[_sets.Find(link.One)], _bestOfSet[_sets.Find(link.Other)]);
            if (best == Ordered(link.One, link.Other) || (tried.Add(best) && AreCopies(best.One, best.Other)))
            {
                Join(link);
            }
        }
    }

    private bool AreCopies(int one, int other) => matcher.Compare(photos[one], photos[other]).Match.Fit >= similarity;

    private Link[] Refined(List<Link> links)
    {
        var refined = new Link[links.Count];
        var confirming = new StageCounter(progress, "confirming", links.Count);
        workers.For(links.Count, (at, _) =>
        {
            (int one, int other, RoughMatch rough) = links[at];
            refined[at] = new Link(one, other, matcher.Refine(photos[one], photos[other], rough).Match);
            confirming.Step();
        });
        return refined;
    }

    private void Join(Link link)
    {
        int[] bests = [_bestOfSet[_sets.Find(link.One)], _bestOfSet[_sets.Find(link.Other)]];
        _sets.Join(link.One, link.Other);
        _bestOfSet[_sets.Find(link.One)] = bests.MaxBy(photo => (photos[photo].Pixels, photos[photo].Bytes));
    }

    private sealed record Link(int One, int Other, RoughMatch Match);
}
