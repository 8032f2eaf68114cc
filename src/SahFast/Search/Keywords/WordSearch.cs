using System.Runtime.InteropServices;
using SahFast.Search.Segments;
using SahFast.Search.Segments.Postings;
using SahFast.Words;

namespace SahFast.Search.Keywords;

/// <summary>
/// One query on one state of an index. Its statistics are, for each field in the rules' order: the items that have words there, the
/// sum of their lengths, and for each of the query's words the items that have it.
/// </summary>
internal sealed class WordSearch
{
    private const int FieldTotals = 2;

    private readonly QueryWords _words = new();
    private readonly List<int> _fields = [];
    private readonly List<Match> _matches = [];
    private readonly ListReader _reader = new();
    private readonly SlotChoice _choice = new();
    private readonly Ranker _ranker = new();
    private readonly List<WordScorer> _scorers = [];
    private long[] _statistics = [];

    public Span<long> Statistics => _statistics.AsSpan(0, _fields.Count * FieldStride);

    private int FieldStride => FieldTotals + _words.Count;

    /// <summary>Finds the query's lists in every segment, and counts.</summary>
    public void Open(Snapshot state, string text, IReadOnlyList<string>? fields)
    {
        ChooseFields(state.Keywords, fields ?? state.Keywords.Fields);
        _words.Read(text, state.Keywords.Language);
        _matches.Clear();
        Buffers.Take(ref _statistics, _fields.Count * FieldStride).Clear();
        for (int segment = 0; segment < state.Segments.Length; segment++)
        {
            for (int field = 0; field < _fields.Count; field++)
            {
                Count(state, segment, field);
            }
        }

        _reader.Open(Section.Empty, default);
    }

    /// <summary>Replaces the counts by those of a whole collection.</summary>
    public void Assume(ReadOnlySpan<long> statistics)
    {
        bool fits = statistics.Length == Statistics.Length;
        for (int at = 0; fits && at < statistics.Length; at += FieldStride)
        {
            (long items, long words) = (statistics[at], statistics[at + 1]);
            fits = items >= 0 && words >= items && !statistics.Slice(at + FieldTotals, _words.Count).ContainsAnyExceptInRange(0, items);
        }

        if (!fits)
        {
            throw new ArgumentException("The statistics are not those of these words, fields and rules.");
        }

        statistics.CopyTo(Statistics);
    }

    /// <summary>Writes the best hits of the state that was opened, and returns their number.</summary>
    public int Rank(Snapshot state, SearchOptions options, Span<Hit> hits)
    {
        _ranker.Start(hits.Length);
        for (int next = 0; next < _matches.Count;)
        {
            int number = _matches[next].Segment;
            Segment segment = state.Segments[number];
            int used = 0;
            try
            {
                for (; next < _matches.Count && _matches[next].Segment == number; next++)
                {
                    OpenScorer(used++, segment, _matches[next]);
                }

                _choice.Open(state, segment, options);
                _ranker.Rank(segment, CollectionsMarshal.AsSpan(_scorers)[..used], _choice);
            }
            finally
            {
                _choice.Close();
                while (used > 0)
                {
                    _scorers[--used].Close();
                }
            }
        }

        return _ranker.Finish(hits);
    }

    private void ChooseFields(KeywordRules rules, IReadOnlyList<string> names)
    {
        if (rules.Fields.Count == 0)
        {
            throw new ArgumentException("The index has no keywords: give it rules that name its fields of text.");
        }

        _fields.Clear();
        for (int at = 0; at < names.Count; at++)
        {
            int field = rules.IndexOf(names[at]);
            if (field < 0)
            {
                throw new ArgumentException($"The field '{names[at]}' has no keywords. These have: {string.Join(", ", rules.Fields)}.");
            }

            if (!_fields.Contains(field))
            {
                _fields.Add(field);
            }
        }

        _fields.Sort();
    }

    private void Count(Snapshot state, int segment, int field)
    {
        FieldPostings postings = state.Segments[segment].Words.Fields[_fields[field]];
        LiveCounts live = postings.Without(state.Segments[segment].Removed);
        Span<long> counts = Statistics[(field * FieldStride)..];
        counts[0] += live.Items;
        counts[1] += live.Words;
        for (int word = 0; word < _words.Count; word++)
        {
            PostingList list = postings.Find(_words[word]);
            if (live.In(list, _reader) is > 0 and int having)
            {
                counts[FieldTotals + word] += having;
                _matches.Add(new Match(segment, field, word, list));
            }
        }
    }

    private void OpenScorer(int place, Segment segment, Match match)
    {
        if (place == _scorers.Count)
        {
            _scorers.Add(new WordScorer());
        }

        ReadOnlySpan<long> counts = Statistics[(match.Field * FieldStride)..];
        var bm25 = new Bm25(_words.RepeatsOf(match.Word), counts[FieldTotals + match.Word], counts[0], counts[1]);
        _scorers[place].Open(segment.Words.Fields[_fields[match.Field]], match.List, bm25);
    }

    private readonly record struct Match(int Segment, int Field, int Word, PostingList List);
}
