namespace SahFast.DataFiles;

/// <summary>A file's most recently used pages or batches, decoded. Threads that want different pages decode them side by side.</summary>
internal sealed class PageCache
{
    private const long MaxBytes = 16 << 20;
    private const int MaxPages = 64;

    // A dictionary, and the two pages that neighbouring reads share.
    private const int MinPages = 3;

    private readonly List<(object Page, long Bytes, Lazy<object> Decoded)> _recent = [];

    public T Get<T>(object page, long bytes, Func<T> decode)
        where T : class
    {
        Lazy<object> decoded;
        lock (_recent)
        {
            decoded = _recent.Find(entry => ReferenceEquals(entry.Page, page)).Decoded ?? new Lazy<object>(decode);
            _recent.RemoveAll(entry => entry.Decoded == decoded);
            _recent.Add((page, bytes, decoded));
            while (_recent.Count > MaxPages || (_recent.Count > MinPages && _recent.Sum(entry => entry.Bytes) > MaxBytes))
            {
                _recent.RemoveAt(0);
            }
        }

        return (T)decoded.Value;
    }
}
