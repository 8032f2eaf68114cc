using System.Globalization;
using System.Text.Json;
using SahFast.Formats;

namespace SahFast.Cli.Commands;

/// <summary>Named values in order, printed as aligned lines or as one JSON object. A null value is left out.</summary>
internal sealed class Facts
{
    private readonly List<(string Key, string? Text, Action<Utf8JsonWriter> Write)> _facts = [];

    public void Add(string key, string? value) => _facts.Add((key, value, writer => writer.WriteString(key, value)));

    public void Add(string key, long? value) =>
        _facts.Add((key, value is null ? null : $"{value}", writer => writer.WriteNumber(key, value!.Value)));

    public void AddShare(string key, double? value) =>
        _facts.Add((key, value?.ToString(CultureInfo.InvariantCulture), writer => writer.WriteNumber(key, value!.Value)));

    public void Add(string key, bool? value) =>
        _facts.Add((key, value switch { true => "yes", false => "no", null => null }, writer => writer.WriteBoolean(key, value!.Value)));

    /// <summary>An object of texts, which is left out if it is empty.</summary>
    public void Add(string key, (string Name, string Value)[] members)
    {
        string text = string.Join(", ", members.Select(member => $"{member.Name} ({member.Value})"));
        _facts.Add((key, members.Length == 0 ? null : text, Write));

        void Write(Utf8JsonWriter writer)
        {
            writer.WriteStartObject(key);
            Array.ForEach(members, member => writer.WriteString(member.Name, member.Value));
            writer.WriteEndObject();
        }
    }

    public void Print(bool json, CommandContext context)
    {
        var known = _facts.FindAll(fact => fact.Text is not null);
        if (json)
        {
            using var output = new JsonOutput(context);
            output.WriteLine(writer => known.ForEach(fact => fact.Write(writer)));
            return;
        }

        known.ForEach(fact => context.Output.WriteLine($"{InWords(fact.Key),-18}{Quote.Printable(fact.Text!)}"));
    }

    private static string InWords(string key) =>
        string.Concat(key.Select(letter => char.IsUpper(letter) ? $" {char.ToLowerInvariant(letter)}" : $"{letter}"));
}
