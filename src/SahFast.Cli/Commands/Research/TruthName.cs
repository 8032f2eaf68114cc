using System.Globalization;
using SahFast.Formats;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

internal enum TruthKind
{
    Euclidean,
    Neighbours,
    Labels,
    Folders,
    Holidays,
    Landmarks,
    UkBench,
}

/// <summary>The value of <c>--truth</c>.</summary>
internal sealed record TruthName(TruthKind Kind, string? Path = null, int Neighbours = 0)
{
    public const string Forms =
        "euclidean:K, nearest:K, a file of neighbours (.ivecs), labels:FILE, folders, holidays, oxford:FOLDER, paris:FOLDER or ukbench";

    public static TruthName? Parse(string text) =>
        (text.Split(':', 2)[0].ToLowerInvariant(), text.Split(':', 2).ElementAtOrDefault(1)) switch
        {
            ("euclidean" or "nearest", var count) =>
                int.TryParse(count, CultureInfo.InvariantCulture, out int k) && k > 0 ? new(TruthKind.Euclidean, Neighbours: k) : null,
            ("labels", { Length: > 0 } path) => new(TruthKind.Labels, path),
            ("oxford" or "paris", { Length: > 0 } path) => new(TruthKind.Landmarks, path),
            ("folders", null) => new(TruthKind.Folders),
            ("holidays", null) => new(TruthKind.Holidays),
            ("ukbench", null) => new(TruthKind.UkBench),

            // A bare word is more likely a misspelt protocol than a missing file.
            _ => text.Contains('.') || (text.Length > 0 && File.Exists(SystemPath.Full(InputPath.Parse(text).File)))
                ? new(TruthKind.Neighbours, text)
                : null,
        };
}
