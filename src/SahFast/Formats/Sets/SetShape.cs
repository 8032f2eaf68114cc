namespace SahFast.Formats;

/// <summary>How one set of local features lies in an array.</summary>
internal readonly record struct SetShape(int Features, int Dimension, bool ChannelsFirst)
{
    /// <summary>Makes sense of one set's axes: D, n×D, C×H×W or H×W×C.</summary>
    public static SetShape Of(ReadOnlySpan<long> axes, NumericArray array, ReadOptions options)
    {
        double values = 1;
        foreach (long axis in axes)
        {
            values *= axis;
        }

        if (axes.Length is < 1 or > 3 || values > NumericArray.MaxRowLength)
        {
            throw array.Path.Error(
                $"holds {array}; a set of features is n×D, C×H×W or H×W×C, of at most {NumericArray.MaxRowLength} values");
        }

        bool first = options.Channels == ChannelOrder.Detect
            ? axes.Length == 3 && LooksChannelsFirst(axes, array, options)
            : options.Channels == ChannelOrder.First && array.Meaning == ArrayMeaning.Plain && axes.Length > 1;
        long dimension = first ? axes[0] : axes[^1];
        return dimension is > 0 and <= Limits.MaxDimension
            ? new SetShape((int)(values / dimension), (int)dimension, first)
            : throw array.Path.Error($"holds {array}, but a feature has 1 to {Limits.MaxDimension} dimensions");
    }

    private static bool LooksChannelsFirst(ReadOnlySpan<long> axes, NumericArray array, ReadOptions options)
    {
        (long front, long middle, long back) = (axes[0], axes[1], axes[2]);
        if (front == options.Dimension || back == options.Dimension)
        {
            return front == options.Dimension;
        }

        if (back <= Math.Max(front, middle))
        {
            return true;
        }

        bool last = front == middle || back >= 4 * Math.Max(front, middle);
        options.Notice?.Invoke($"{array.Path}: taking {array} to have its {(last ? back : front)} channels {(last ? "last" : "first")}; "
            + $"if not, give --channels {(last ? "first" : "last")}");
        return !last;
    }
}
