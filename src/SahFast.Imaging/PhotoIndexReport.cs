namespace SahFast.Imaging;

/// <summary>What indexing a folder did.</summary>
public sealed record PhotoIndexReport
{
    internal PhotoIndexReport()
    {
    }

    /// <summary>The photos in the index.</summary>
    public long Count { get; internal init; }

    /// <summary>The photos that were new.</summary>
    public int Added { get; internal init; }

    /// <summary>The photos that had changed, and were encoded again.</summary>
    public int Changed { get; internal init; }

    /// <summary>The photos that were moved or renamed, and kept their ids and codes.</summary>
    public int Moved { get; internal init; }

    /// <summary>The photos that are gone, or can no longer be read.</summary>
    public int Removed { get; internal init; }

    /// <summary>What was left out, and why.</summary>
    public IReadOnlyList<SkippedPhoto> Skipped { get; internal init; } = [];

    /// <summary>The photos that are out of reach. They keep their entries, unless the index was <see cref="Replaced"/>.</summary>
    public IReadOnlyList<AwayPhotos> Away { get; internal init; } = [];

    /// <summary>The folders that the index follows, as full paths.</summary>
    public IReadOnlyList<string> Roots { get; internal init; } = [];

    /// <summary>Where the file that was replaced has been left, if it was an index of something else or had photos that are away.</summary>
    public string? FormerIndexPath { get; internal init; }

    /// <summary>Whether a file that was there was replaced instead of brought up to date.</summary>
    public bool Replaced { get; internal init; }

    /// <summary>The photos that the model was trained on.</summary>
    public long TrainingPhotos { get; internal init; }

    /// <summary>Of a model that this run trained.</summary>
    internal IReadOnlyList<string> TrainingWarnings { get; init; } = [];

    /// <summary>
    /// Whether the model saw so few of these photos that <see cref="PhotoIndexOptions.Retrain"/> would improve the results.
    /// </summary>
    public bool HasOutgrownModel { get; internal init; }
}
