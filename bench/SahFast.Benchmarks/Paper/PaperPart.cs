using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using SahFast.Cli.Commands;

namespace SahFast.Benchmarks.Paper;

/// <summary>What one experiment measured, and on what.</summary>
internal sealed record SavedFigures<T>(string Machine, T[] Rows);

/// <summary>
/// One of the paper's experiments. It saves its figures, and then the one page is made again from those of all the parts.
/// </summary>
internal abstract class PaperPart<T>(string name, string title, ReportKind kind) : Report($"paper-{name}", title, kind)
{
    private static readonly JsonSerializerOptions Json = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new ShortNumbers() },
    };

    public override Report Page => new PaperReport();

    private string FiguresPath => $"figures/{Name}.json";

    /// <summary>Null until the part has been run.</summary>
    public SavedFigures<T>? Load() =>
        File.Exists(Repository.Result(FiguresPath))
            ? JsonSerializer.Deserialize<SavedFigures<T>>(File.ReadAllText(Repository.Result(FiguresPath)), Json)
            : null;

    public override void Run(ReportPage page)
    {
        List<string> lines = [];
        foreach (T row in Measure())
        {
            lines.Add(JsonSerializer.Serialize(row, Json));
            Console.Error.WriteLine(lines[^1]);
        }

        Repository.WriteResult(FiguresPath,
            $"{{\"Machine\":{JsonSerializer.Serialize(Machine.Describe(), Json)},\"Rows\":[\n{string.Join(",\n", lines)}\n]}}\n");
        Page.Run(page);
    }

    protected abstract IEnumerable<T> Measure();

    private sealed class ShortNumbers : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) =>
            writer.WriteRawValue($"{value:G5}");
    }
}

/// <summary>A row of a comparison under one of its conditions, such as with distractors.</summary>
internal sealed record Figure(string Condition, ComparisonRow Row);
