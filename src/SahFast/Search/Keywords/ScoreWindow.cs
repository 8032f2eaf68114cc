using System.Numerics;

namespace SahFast.Search.Keywords;

/// <summary>An item that may yet reach the top, and its score so far.</summary>
internal readonly record struct Candidate(int Slot, long Score);

/// <summary>The scores of a run of slots, few enough to stay in the cache. Only those that were added to are visited.</summary>
internal sealed class ScoreWindow
{
    public const int MaxSlots = 8192;

    private readonly long[] _scores = new long[MaxSlots];
    private readonly ulong[] _touched = new ulong[MaxSlots / 64];
    private readonly Candidate[] _candidates = new Candidate[MaxSlots];
    private bool _isDirty;

    public int Start { get; private set; }

    public int End { get; private set; }

    /// <summary>Room for a candidate from each slot.</summary>
    public Span<Candidate> Candidates => _candidates;

    public void Open(int start, int end)
    {
        // Only after a search that failed.
        if (_isDirty)
        {
            Array.Clear(_scores);
            Array.Clear(_touched);
        }

        (Start, End, _isDirty) = (start, end, false);
    }

    public void Add(int offset, long part)
    {
        _scores[offset] += part;
        _touched[offset >> 6] |= 1UL << offset;
        _isDirty = true;
    }

    /// <summary>Empties the window, and returns the items whose scores reach <paramref name="needed"/>, by slot.</summary>
    public Span<Candidate> Drain(long needed)
    {
        int kept = 0;
        Span<ulong> touched = _touched.AsSpan(0, _isDirty ? (End - Start + 63) / 64 : 0);
        for (int word = 0; word < touched.Length; word++)
        {
            for (ulong bits = touched[word]; bits != 0; bits &= bits - 1)
            {
                int offset = (word * 64) + BitOperations.TrailingZeroCount(bits);
                _candidates[kept] = new Candidate(Start + offset, _scores[offset]);
                kept += _scores[offset] >= needed ? 1 : 0;
                _scores[offset] = 0;
            }
        }

        touched.Clear();
        _isDirty = false;
        return _candidates.AsSpan(0, kept);
    }
}
