namespace SahFast.Formats;

/// <summary>The sets in one array. An array of two axes is a single set.</summary>
internal sealed class ArraySets : FeatureSetFile
{
    private readonly NumericArray _array;
    private readonly SetShape _shape;

    // Training reads each set many times, and one check of its values is enough.
    private readonly bool[] _checked;

    public ArraySets(NumericArray array, ReadOptions options)
    {
        // One C×H×W map differs from N×n×D only in where the model's dimension stands.
        bool single = array.Shape.Length <= 2 || (options.Channels == ChannelOrder.Detect
            && array.Shape is [var front, _, var back] && front == options.Dimension && back != options.Dimension);
        _array = array;
        _shape = SetShape.Of(array.Shape.AsSpan(single ? 0 : 1), array, options);
        if (!single && (array.RowLength == 0 || array.Rows > Array.MaxLength))
        {
            throw array.Path.Error($"holds {array}; a file holds at most {Array.MaxLength} sets, and they need features");
        }

        _checked = new bool[single ? 1 : array.Rows];
    }

    public override int Count => _checked.Length;

    public override int Dimension => _shape.Dimension;

    public override bool HoldsSift => _array.Meaning == ArrayMeaning.SiftDescriptors;

    private protected override ReadOnlySpan<float> ReadSet(int index, ref float[] buffer)
    {
        Span<float> features = SetReader.Read(_array, _shape, index, ref buffer);
        if (!_checked[index])
        {
            _array.RequireFinite(features, Dimension, 0, index);
            _checked[index] = true;
        }

        return features;
    }

    private protected override void Close() => _array.Dispose();
}
