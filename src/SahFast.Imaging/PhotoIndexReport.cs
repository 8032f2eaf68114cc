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

    /// <summary>The photos that are gone, or can no longer be read.</summary>
    public int Removed { get; internal init; }

    /// <summary>What was left out, and why.</summary>
    public IReadOnlyList<SkippedPhoto> Skipped { get; internal init; } = [];

    /// <summary>Whether a file that was there was replaced instead of brought up to date.</summary>
    public bool Replaced { get; internal init; }

    /// <summary>The photos that the model was trained on.</summary>
    public long TrainingPhotos { get; internal init; }

    /// <summary>
    /// Whether the model saw so few of these photos that <see cref="PhotoIndexOptions.Retrain"/> would improve the results.
    /// </summary>
    public bool HasOutgrownModel { get; internal init; }
}
