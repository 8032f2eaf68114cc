namespace SahFast.Formats;

/// <summary>What a caller knows or wants beyond a file's path.</summary>
public sealed record ReadOptions
{
    /// <summary>Formats to read besides the engine's own. The package SahFast.DataFiles has Parquet, Arrow and more.</summary>
    public IReadOnlyList<DataFormat> Formats { get; init; } = [];

    /// <summary>Told of each guess, such as a column that was left out.</summary>
    public Action<string>? Notice { get; init; }

    /// <summary>Stops the opening of a file that has to be unpacked or parsed.</summary>
    public CancellationToken Cancellation { get; init; }

    internal static ReadOptions Default { get; } = new();

    internal ChannelOrder Channels { get; init; }

    /// <summary>The dimension that a model expects, which settles where the channels are.</summary>
    internal int? Dimension { get; init; }

    internal ArrayRole Role { get; init; }

    /// <summary>The metric by which the vectors will be compared.</summary>
    internal Metric Metric { get; init; }

    /// <summary>Whether an entry of a list may be null, absent or an empty cell.</summary>
    internal bool AllowsMissing { get; init; }

    /// <summary>Tells a list of codes from the columns beside it.</summary>
    internal Func<string, bool>? IsCode { get; init; }
}
