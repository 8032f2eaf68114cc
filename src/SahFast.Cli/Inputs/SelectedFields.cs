using System.CommandLine;
using System.Text.Json;
using SahFast.Formats;
using SahFast.Records;
using SahFast.Search;

namespace SahFast.Cli.Inputs;

/// <summary>The fields that are printed with each item.</summary>
internal sealed class SelectedFields : IDisposable
{
    private readonly IndexSnapshot _snapshot;
    private readonly string[] _names;
    private readonly FieldValue[] _values;

    public SelectedFields(HashIndex index, string? selection)
    {
        _snapshot = index.Snapshot();
        _names = selection == "*"
            ? [.. _snapshot.Fields.Keys]
            : [.. selection?.Split(',', StringSplitOptions.TrimEntries).Distinct() ?? []];
        _values = new FieldValue[_names.Length];
        if (Array.Find(_names, name => !_snapshot.Fields.ContainsKey(name)) is { } unknown)
        {
            _snapshot.Dispose();
            throw new UsageException($"--select: {FilterChecks.NoSuchField(unknown, _snapshot.Fields.Keys)}");
        }
    }

    public static Option<string?> CreateOption() => Parameters.Text("--select", "A,B", "Print these fields of each item; * for all.");

    /// <summary>Each name after a separator.</summary>
    public string Heading(string separator) => string.Concat(_names.Select(name => separator + Quote.Printable(name)));

    /// <summary>Each value after a separator. Null is empty.</summary>
    public string Text(long id, string separator) =>
        string.Concat(Read(id).Select(value => separator + (value.IsNull ? "" : Quote.Printable(value.ToString()))));

    /// <summary>Writes the member "fields", if any are selected.</summary>
    public void Write(long id, Utf8JsonWriter writer)
    {
        if (_names.Length == 0)
        {
            return;
        }

        writer.WriteStartObject("fields");
        foreach ((string name, FieldValue value) in _names.Zip(Read(id)))
        {
            writer.WritePropertyName(name);
            value.WriteTo(writer);
        }

        writer.WriteEndObject();
    }

    public void Dispose() => _snapshot.Dispose();

    private FieldValue[] Read(long id) => _names.Length > 0 && _snapshot.TryGetFields(id, _names, _values) ? _values : [];
}
