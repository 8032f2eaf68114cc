using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search.Keywords;

/// <summary>
/// Finds the best items exactly, by MaxScore (Turtle and Flood) with the bounds of blocks (Ding and Suel), a window of slots at a time.
/// The words whose bounds together fall short of the worst hit so far cannot lift an item by themselves. So only the others' postings
/// are read in full, and the weak words are looked up for the items that those propose.
/// </summary>
internal sealed class Ranker
{
    // The first window should hold about this many postings: enough to set a bar, and few, since all are scored.
    private const int FirstPostings = 256;

    private readonly NearestHits _best = new();
    private readonly ScoreWindow _window = new();
    private WordScorer[] _present = [];
    private long[] _bounds = [];

    // What a score must reach to matter.
    private long _bar;

    public void Start(int hits)
    {
        _best.ResetSigned(hits, 0);
        _bar = 1;
    }

    public int Finish(Span<Hit> hits) => _best.DrainSigned(hits);

    public void Rank(Segment segment, ReadOnlySpan<WordScorer> words, SlotChoice choice)
    {
        long postings = 0;
        foreach (WordScorer word in words)
        {
            postings += word.Count;
        }

        if (postings == 0)
        {
            return;
        }

        bool isListed = choice.TryList(postings / (4 * words.Length), out ReadOnlySpan<int> listed);
        int size = (int)Math.Clamp(isListed ? int.MaxValue : (long)segment.Slots * FirstPostings / postings, 64, ScoreWindow.MaxSlots);
        for (int start = 0; start < segment.Slots; start = _window.End, size = Math.Min(2 * size, ScoreWindow.MaxSlots))
        {
            _window.Open(start, Math.Min(start + size, segment.Slots));
            Span<WordScorer> present = Enter(words, out long total);
            Span<Candidate> candidates = isListed ? Take(ref listed) : Propose(ref present, ref total);
            for (int weak = present.Length - 1; weak >= 0 && !candidates.IsEmpty; weak--)
            {
                total -= present[weak].Bound;
                candidates = candidates[..present[weak].AddTo(candidates, _window, _bar - total)];
            }

            Offer(segment, candidates, choice);
        }
    }

    /// <summary>The words that the window may hold, by ascending bound, and the sum of their bounds.</summary>
    private Span<WordScorer> Enter(ReadOnlySpan<WordScorer> words, out long total)
    {
        Span<WordScorer> present = Buffers.Take(ref _present, words.Length);
        Span<long> bounds = Buffers.Take(ref _bounds, words.Length);
        int count = 0;
        total = 0;
        foreach (WordScorer word in words)
        {
            word.Enter(_window.Start, _window.End);
            if (word.Bound > 0)
            {
                total += bounds[count] = word.Bound;
                present[count++] = word;
            }
        }

        bounds[..count].Sort(present[..count]);
        return present[..count];
    }

    /// <summary>Scores the strong words, and leaves the weak ones, with the sum of their bounds.</summary>
    private Span<Candidate> Propose(scoped ref Span<WordScorer> words, scoped ref long total)
    {
        (int weak, long weakTotal) = (0, 0);
        for (; weak < words.Length && weakTotal + words[weak].Bound < _bar; weak++)
        {
            weakTotal += words[weak].Bound;
        }

        foreach (WordScorer word in words[weak..])
        {
            word.AddAll(_window, _bar - (total - word.Bound));
        }

        words = words[..weak];
        total = weakTotal;
        return _window.Drain(_bar - total);
    }

    private Span<Candidate> Take(scoped ref ReadOnlySpan<int> listed)
    {
        int count = 0;
        for (; count < listed.Length && listed[count] < _window.End; count++)
        {
            _window.Candidates[count] = new Candidate(listed[count], 0);
        }

        listed = listed[count..];
        return _window.Candidates[..count];
    }

    private void Offer(Segment segment, ReadOnlySpan<Candidate> candidates, SlotChoice choice)
    {
        foreach ((int slot, long score) in candidates)
        {
            if (score >= _bar && choice.Admits(slot))
            {
                _best.Offer(new Hit(segment.IdAt(slot), HitOrder.Signed(Bm25.DistanceOf(score))), choice.IdFilter);
            }
        }

        _best.Cut();
        _bar = _best.IsFull ? Math.Max(1, Bm25.LeastScoreAt(HitOrder.Signed(_best.Worst.Distance))) : 1;
    }
}
