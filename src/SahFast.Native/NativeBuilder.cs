using SahFast.Search;

namespace SahFast.Native;

/// <summary>What a <c>sahfast_builder</c> points to. It tells the caller's monitor how far it has come.</summary>
internal sealed class NativeBuilder(string path, int dimension, RecallOptions options) : IDisposable
{
    private readonly IndexBuilder _engine = new(path, dimension, options, CallMonitor.Cancellation);
    private long _items;

    public void Add(ItemBatch items)
    {
        _engine.Add(items);
        _items += items.Vectors.Length / dimension;
        CallMonitor.Current?.Report(new ProgressReport("reading", _items, 0));
    }

    public void Finish() => _engine.Finish(CallMonitor.Current);

    public void Dispose() => _engine.Dispose();
}
