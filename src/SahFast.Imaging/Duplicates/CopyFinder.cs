using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Imaging.Duplicates;

/// <summary>
/// Groups copies in three steps, each dearer and on fewer pairs: a search names a few neighbours, miniatures align them, and the
/// files' own detail decides. The work on pixels thus grows with the photos and not their pairs. Threads do not change the result.
/// </summary>
/// <param name="photos">The photos, which are known by their places here.</param>
/// <param name="reader">Reads them again.</param>
/// <param name="similarity">The least of two copies.</param>
/// <param name="workers">The threads.</param>
/// <param name="progress">Told of the photos done.</param>
internal sealed class CopyFinder(Photo[] photos, PhotoReader reader, float similarity, Workers workers, IProgress<ProgressReport>? progress)
{
    private const int Candidates = 10, MostFailures = 3;
    private const float LeastFit = 0.6f;

    private readonly DisjointSets _sets = new(photos.Length);
    private readonly HashSet<(int, int)> _compared = [];
    private readonly float[] _pictureShares = [.. photos.Select(_ => 1f)];
    private readonly int[] _bestOfSet = [.. Enumerable.Range(0, photos.Length)];

    /// <summary>The groups, each with its best copy first.</summary>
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

        return _sets.Groups().Where(group => isKnown is null || group.DistinctBy(photo => isKnown[photo]).Count() == 2)
            .Select(group => BestFirst(group).Select(photo => photos[photo]).ToArray());
    }

    private static (int One, int Other) Ordered(int one, int other) => (Math.Min(one, other), Math.Max(one, other));

    private IEnumerable<int> BestFirst(int[] group)
    {
        // Identical files stay together, and what was found of one holds for all.
        double Pixels(int photo) => (double)photos[photo].Size.Width * photos[photo].Size.Height * _pictureShares[photo];
        return group.GroupBy(photo => photos[photo].Checksum ?? (UInt128)photo)
            .OrderByDescending(same => same.Min(Pixels)).ThenByDescending(same => photos[same.First()].Bytes).SelectMany(same => same);
    }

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
                if (link.Match.Fit >= similarity)
                {
                    weak.Add(link);
                }
            }

            links.RemoveAll(round.ToHashSet().Contains);
        }
    }

    // Editing can blur what tells two shots apart, so a weak link joins two groups only if their best members match as well.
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

    private bool AreCopies(int one, int other)
    {
        Link Within(int outer, int inner) =>
            new(outer, inner, new MiniatureComparer(photos[outer].Miniatures).Match(photos[inner].Miniatures));
        Link link = new[] { Within(one, other), Within(other, one) }.MaxBy(way => way.Match.Fit)!;
        return link.Match.Fit > 0 && Refined(link).Match.Fit >= similarity;
    }

    private Link[] Refined(List<Link> links)
    {
        var refined = new Link[links.Count];
        var confirming = new StageCounter(progress, "confirming", links.Count);
        workers.For(links.Count, (at, _) =>
        {
            refined[at] = Refined(links[at]);
            confirming.Step();
        });
        return refined;
    }

    private Link Refined(Link link) => link with
    {
        Match = reader.ReadDetail(photos[link.One]) is { } ours && reader.ReadDetail(photos[link.Other]) is { } theirs
            ? DetailComparer.Refine(ours, theirs, link.Match)
            : default,
    };

    private void Join(Link link)
    {
        (int one, int other, RoughMatch match) = link;
        _pictureShares[one] = Math.Min(_pictureShares[one], photos[one].PictureShare(default, match.Place));
        _pictureShares[other] = Math.Min(_pictureShares[other], photos[other].PictureShare(match.Symmetry, Overlay.Inverse(match.Place)));
        int best = BestFirst([_bestOfSet[_sets.Find(one)], _bestOfSet[_sets.Find(other)]]).First();
        _sets.Join(one, other);
        _bestOfSet[_sets.Find(one)] = best;
    }

    private sealed record Link(int One, int Other, RoughMatch Match);
}
