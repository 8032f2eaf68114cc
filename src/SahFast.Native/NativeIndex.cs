using SahFast.Search;

namespace SahFast.Native;

/// <summary>What a <c>sahfast_index</c> points to: the index, and the searchers that its callers take turns with.</summary>
internal sealed class NativeIndex(HashIndex engine) : IDisposable
{
    private readonly List<RecordSearch> _idle = [];
    private readonly Lock _gate = new();
    private int _closed;

    public HashIndex Engine
    {
        get
        {
            ObjectDisposedException.ThrowIf(_closed != 0, engine);
            return engine;
        }
    }

    public RecordSearch Rent(int threads)
    {
        lock (_gate)
        {
            for (int at = _idle.Count - 1; at >= 0; at--)
            {
                if (_idle[at] is var idle && idle.Threads == threads)
                {
                    _idle.RemoveAt(at);
                    return idle;
                }
            }
        }

        return new RecordSearch(Engine, threads);
    }

    public void Return(RecordSearch search)
    {
        lock (_gate)
        {
            if (_closed == 0 && !search.WasCancelled)
            {
                _idle.Add(search);
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _idle.Clear();
            if (Interlocked.Exchange(ref _closed, 1) != 0)
            {
                return;
            }
        }

        engine.Dispose();
    }
}
