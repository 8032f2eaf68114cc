using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Text;
using static System.FormattableString;

namespace SahFast.Server.Http;

/// <summary>Listens to a meter, and writes what it has heard in Prometheus's text format.</summary>
internal sealed class MetricsText : IDisposable
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private readonly Lock _rendering = new();
    private readonly MeterListener _listener = new();
    private readonly ConcurrentQueue<Family> _families = new();

    public MetricsText(Meter meter)
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter == meter)
            {
                var family = new Family(instrument);
                _families.Enqueue(family);
                listener.EnableMeasurementEvents(instrument, family);
            }
        };
        _listener.SetMeasurementEventCallback<double>((_, value, tags, family) => ((Family)family!).Record(value, tags));
        _listener.SetMeasurementEventCallback<long>((_, value, tags, family) => ((Family)family!).Record(value, tags));
        _listener.SetMeasurementEventCallback<int>((_, value, tags, family) => ((Family)family!).Record(value, tags));
        _listener.Start();
    }

    public string Render()
    {
        using Lock.Scope alone = _rendering.EnterScope();
        _listener.RecordObservableInstruments();
        var text = new StringBuilder();
        foreach (Family family in _families)
        {
            family.Render(text);
        }

        return text.ToString();
    }

    public void Dispose() => _listener.Dispose();

    private sealed class Family(Instrument instrument)
    {
        private readonly double[] _bounds =
            instrument is Histogram<double> histogram ? [.. histogram.Advice!.HistogramBucketBoundaries!, double.PositiveInfinity] : [];

        // The server's instruments have at most two tags, whose values need no escaping.
        private readonly ConcurrentDictionary<(object?, object?), Series> _series = new();

        public void Record(double value, ReadOnlySpan<KeyValuePair<string, object?>> tags)
        {
            (object?, object?) key = (tags.Length > 0 ? tags[0].Value : null, tags.Length > 1 ? tags[1].Value : null);
            if (!_series.TryGetValue(key, out Series? series))
            {
                string[] labels = [.. tags.ToArray().Select(tag => Invariant($"{tag.Key}=\"{tag.Value}\""))];
                series = _series.GetOrAdd(key, new Series(labels, new long[_bounds.Length]));
            }

            lock (series)
            {
                series.Sum = instrument.IsObservable ? value : series.Sum + value;
                for (int bucket = _bounds.Length - 1; bucket >= 0 && value <= _bounds[bucket]; bucket--)
                {
                    series.AtMost[bucket]++;
                }
            }
        }

        public void Render(StringBuilder text)
        {
            string kind = instrument.IsObservable ? "gauge" : _bounds.Length > 0 ? "histogram" : "counter";
            string name = instrument.Name.Replace('.', '_') + (kind == "counter" ? "_total" : "");
            void Line(string suffix, string[] labels, double value) =>
                text.Append(Invariant($"{name}{suffix}{(labels.Length > 0 ? $"{{{string.Join(',', labels)}}}" : "")} {value}\n"));

            text.Append(Invariant($"# HELP {name} {instrument.Description}\n# TYPE {name} {kind}\n"));
            foreach (Series series in _series.IsEmpty && kind == "counter" ? [new Series([], [])] : _series.Values)
            {
                lock (series)
                {
                    foreach ((double bound, long count) in _bounds.Zip(series.AtMost))
                    {
                        Line("_bucket", [.. series.Labels, double.IsFinite(bound) ? Invariant($"le=\"{bound}\"") : "le=\"+Inf\""], count);
                    }

                    Line(_bounds.Length > 0 ? "_sum" : "", series.Labels, series.Sum);
                    if (_bounds.Length > 0)
                    {
                        Line("_count", series.Labels, series.AtMost[^1]);
                    }
                }
            }

            // A gauge of a collection that has been closed is not heard again.
            if (instrument.IsObservable)
            {
                _series.Clear();
            }
        }
    }

    private sealed record Series(string[] Labels, long[] AtMost)
    {
        public double Sum { get; set; }
    }
}
