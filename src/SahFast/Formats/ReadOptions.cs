namespace SahFast.Formats;

/// <summary>What a caller knows or wants beyond a file's path.</summary>
internal sealed record ReadOptions
{
    public static ReadOptions Default { get; } = new();

    public ChannelOrder Channels { get; init; }

    /// <summary>The dimension that a model expects, which settles where the channels are.</summary>
    public int? Dimension { get; init; }

    /// <summary>Told of each guess, such as a column that was left out.</summary>
    public Action<string>? Notice { get; init; }

    public CancellationToken Cancellation { get; init; }
}
