using SahFast.Search.Persistence;
using SahFast.Search.Tuning;

namespace SahFast.Search.Upkeep;

/// <summary>
/// Takes a few of an index's live queries now and then, searches them exactly, and widens the settings while they fall short.
/// After each round it rests for long enough to stay within its share of a core.
/// </summary>
internal sealed class LiveAudit : IDisposable
{
    private const int RoundQueries = 16;
    private const int MostHits = 100;
    private const int Remembered = 512;
    private const int EnoughToWiden = 32;
    private const int EnoughToNarrow = 256;
    private const double WideningStep = 1.5;
    private const double NarrowingStep = 1.2;
    private const double MostWidening = 256;

    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan IdleRest = TimeSpan.FromSeconds(1);

    private readonly Lock _sampling = new();
    private readonly IndexStore _store;
    private readonly Func<Workers, SnapshotSearch> _searchers;
    private readonly double _share;
    private readonly TimeProvider _clock;
    private readonly ITimer _timer;
    private readonly int _dimension;
    private readonly float[] _queries;
    private readonly int[] _hits = new int[RoundQueries];
    private readonly Queue<double> _recalls = new();
    private volatile int _count;
    private volatile bool _isDue;
    private volatile Finding? _last;
    private double _widening = 1;
    private int _mostHits;

    public LiveAudit(IndexStore store, Func<Workers, SnapshotSearch> searchers, double share, TimeProvider clock, Action<Exception>? failed)
    {
        (_store, _searchers, _share, _clock) = (store, searchers, share, clock);
        _dimension = store.Outline.Shape.VectorDimension;
        _queries = new float[RoundQueries * _dimension];
        Loop = new UpkeepLoop(() => _isDue, Round, clock) { Failed = failed };
        _timer = clock.CreateTimer(_ => Tick(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public UpkeepLoop Loop { get; }

    /// <summary>The factor on the probes and the shortlist of every search.</summary>
    public double Widening => Volatile.Read(ref _widening);

    public Finding? Last => _last;

    public void Start(TaskScheduler scheduler)
    {
        Loop.Scheduler = scheduler;
        Rest(IdleRest);
    }

    /// <summary>Called by searches, so it neither waits nor allocates.</summary>
    public void Offer(ReadOnlySpan<float> queries, int hits)
    {
        if (_count == RoundQueries || !_sampling.TryEnter())
        {
            return;
        }

        int offered = queries.Length / _dimension;
        int taken = Math.Min(offered, RoundQueries - _count);
        for (int at = 0; at < taken; at++, _count++)
        {
            queries.Slice((int)((long)at * offered / taken) * _dimension, _dimension).CopyTo(_queries.AsSpan(_count * _dimension));
            _hits[_count] = Math.Min(hits, MostHits);
        }

        _sampling.Exit();
    }

    public void Cancel()
    {
        Loop.Cancel();
        _timer.Dispose();
    }

    public void Dispose()
    {
        Cancel();
        Loop.Dispose();
    }

    private void Rest(TimeSpan time) => _timer.Change(time, Timeout.InfiniteTimeSpan);

    private void Tick()
    {
        if (_count == 0)
        {
            Rest(IdleRest);
            return;
        }

        _isDue = true;
        Loop.Wake();
    }

    private void Round(CancellationToken cancellation)
    {
        long start = _clock.GetTimestamp();
        float[] queries;
        int[] hits;
        using (_sampling.EnterScope())
        {
            (queries, hits, _count) = (_queries[..(_count * _dimension)], _hits[.._count], 0);
        }

        using (SnapshotLease lease = _store.Acquire())
        {
            var comparison = new ExactComparison(lease.State, _searchers(new Workers(1, cancellation)), new() { Widening = Widening });
            Learn(comparison.OfQueries(queries, hits), hits, lease.State.Tuning?.Recall);
        }

        _isDue = false;
        double seconds = _clock.GetElapsedTime(start).TotalSeconds * ((1 / _share) - 1);
        Rest(TimeSpan.FromSeconds(Math.Clamp(seconds, ShortestRest.TotalSeconds, TimeSpan.FromDays(7).TotalSeconds)));
    }

    private void Learn(double[] recalls, int[] hits, double? asked)
    {
        _mostHits = hits.Append(_recalls.Count == 0 ? 0 : _mostHits).Max();
        Array.ForEach(recalls, _recalls.Enqueue);
        while (_recalls.Count > Remembered)
        {
            _recalls.Dequeue();
        }

        if (_recalls.Count == 0)
        {
            return;
        }

        var estimate = RecallInterval.Of([.. _recalls]);
        double widening = asked is not { } wanted ? 1
            : estimate.Queries >= EnoughToWiden && estimate.High < wanted ? Math.Min(MostWidening, _widening * WideningStep)
            : estimate.Queries >= EnoughToNarrow && estimate.Low > wanted + ((1 - wanted) / 5) ? Math.Max(1, _widening / NarrowingStep)
            : _widening;

        // What was found with other settings stands until enough is known of these.
        _last = estimate.Queries >= Math.Min(EnoughToWiden, _last?.Interval.Queries ?? 0) ? new Finding(estimate, _mostHits, asked) : _last;
        if (widening != _widening)
        {
            Volatile.Write(ref _widening, widening);
            _recalls.Clear();
        }
    }

    /// <summary>The recall of the latest queries, the most hits that one was audited for, and the recall that was asked.</summary>
    internal sealed record Finding(RecallInterval Interval, int Hits, double? Asked);
}
