using System.Globalization;
using SahFast.Cli.Inputs;
using SahFast.Cli.Pages;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Prints each query's hits, for people or as JSON.</summary>
internal sealed class HitPrinter(HashIndex index, SelectedFields fields, bool json, CommandContext context) : IDisposable
{
    private readonly JsonOutput? _json = json ? new JsonOutput(context) : null;

    public void Print(QueryResult result)
    {
        if (_json is null)
        {
            PrintText(result, context.Output);
            return;
        }

        _json.WriteLine(writer =>
        {
            writer.WriteNumber("query", result.Query);
            if (result.File is not null)
            {
                writer.WriteString("file", result.File);
            }

            if (result.Item is { } item)
            {
                writer.WriteNumber("like", item);
            }

            writer.WriteStartArray("hits");
            foreach (Hit hit in result.Hits.Span)
            {
                writer.WriteStartObject();
                writer.WriteNumber("id", hit.Id);
                writer.WriteNumber("distance", Math.Min(hit.Distance, float.MaxValue));
                if (NameOf(hit) is { } name)
                {
                    writer.WriteString("name", name);
                }

                fields.Write(hit.Id, writer);
                writer.WriteEndObject();
            }

            writer.WriteEndArray();
        });
    }

    public void Dispose() => _json?.Dispose();

    private void PrintText(QueryResult result, TextWriter output)
    {
        string source = result.Item is { } item ? $"  like {item}{Suffix(index.GetName(item))}" : Suffix(result.File);
        output.WriteLine($"query {result.Query}{source}");
        string heading = $"{"id",12}  {"distance",10}{(index.HasNames ? "  name" : "")}{fields.Heading("  ")}";
        output.WriteLine(result.Hits.IsEmpty ? "  no hits" : heading);
        foreach (Hit hit in result.Hits.Span)
        {
            string labels = Suffix(NameOf(hit)) + fields.Text(hit.Id, "  ");
            output.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{hit.Id,12}  {hit.Distance,10:G6}{labels}"));
        }
    }

    private static string Suffix(string? name) => name is null ? "" : $"  {Quote.Printable(name)}";

    private string? NameOf(Hit hit) => index.HasNames ? index.GetName(hit.Id) : null;
}
