using System.Text.Json;
using SahFast.Evaluation;
using SahFast.Experiments;

namespace SahFast.Cli.Commands;

/// <summary>What <c>eval</c> prints.</summary>
internal sealed record EvalOutput(long Items, Assessment Assessment, RetrievalScores Scores, double? Reconstruction, TruthKind Kind)
{
    private Measures Measures => Assessment.Measures;

    private double? UkBenchScore =>
        Kind == TruthKind.UkBench
            ? Protocols.UkBenchGroupSize * Scores.Recall[Array.IndexOf(Measures.RecallAt, Protocols.UkBenchGroupSize)]
            : null;

    public static string PrecisionLabel(Measures measures) => measures.Top == int.MaxValue ? "mAP" : $"mAP@{measures.Top}";

    public static void WarnOfUnscored(CommandContext context, GroundTruth truth, RetrievalScores scores)
    {
        if (scores.Queries < truth.Queries.Count)
        {
            context.Warn($"{truth.Queries.Count - scores.Queries} of the {truth.Queries.Count} queries have no right answer among the "
                + "items, and are left out");
        }
    }

    public void Print(CommandContext context, bool json)
    {
        if (json)
        {
            using var output = new JsonOutput(context);
            output.WriteLine(Write);
            return;
        }

        (string Label, string? Value)[] lines =
        [
            ("items", $"{Items}"),
            ("queries", $"{Scores.Queries}"),
            ("score", Parameters.NameOf(Assessment.Score)),
            (PrecisionLabel(Measures), $"{100 * Scores.MeanAveragePrecision:0.00}%"),
            .. Measures.RecallAt.Zip(Scores.Recall, (depth, recall) => ($"recall@{depth}", $"{100 * recall:0.00}%")),
            ("UKBench score", UkBenchScore is { } score ? $"{score:0.000} of {Protocols.UkBenchGroupSize}" : null),
            ("reconstruction error", Reconstruction is { } error ? $"{error:0.000}" : null),
        ];
        foreach ((string label, string? value) in lines.Where(line => line.Value is not null))
        {
            context.Output.WriteLine($"{label,-22}{value}");
        }
    }

    private static void WriteIfKnown(Utf8JsonWriter writer, string name, double? value)
    {
        if (value is { } known && double.IsFinite(known))
        {
            writer.WriteNumber(name, known);
        }
    }

    private void Write(Utf8JsonWriter writer)
    {
        writer.WriteNumber("items", Items);
        writer.WriteNumber("queries", Scores.Queries);
        writer.WriteString("score", Parameters.NameOf(Assessment.Score));
        WriteIfKnown(writer, "top", Measures.Top == int.MaxValue ? null : Measures.Top);
        writer.WriteNumber("map", Scores.MeanAveragePrecision);
        writer.WriteStartObject("recall");
        foreach ((int depth, double recall) in Measures.RecallAt.Zip(Scores.Recall))
        {
            writer.WriteNumber($"{depth}", recall);
        }

        writer.WriteEndObject();
        WriteIfKnown(writer, "ukbenchScore", UkBenchScore);
        WriteIfKnown(writer, "reconstructionError", Reconstruction);
    }
}
