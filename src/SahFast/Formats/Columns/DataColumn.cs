namespace SahFast.Formats;

/// <summary>
/// A column or array of a <see cref="DataFile"/>. A row that is missing, or shaped unlike the others, is an
/// <see cref="InvalidDataException"/>.
/// </summary>
public abstract class DataColumn
{
    /// <summary>The name by which <c>FILE:NAME</c> picks it.</summary>
    public abstract string Name { get; }

    /// <summary>Half, float, double, an integer type of up to 64 bits, bool or string. Null for values that cannot be read.</summary>
    public abstract Type? ValueType { get; }

    /// <summary>Whether a row is an array of values, and not one value.</summary>
    public abstract bool HoldsArrays { get; }

    /// <summary>The number of rows, then the axes of one row. It is asked only of a column that will be read.</summary>
    public abstract long[] GetShape();

    /// <summary>Fills <paramref name="destination"/> with whole rows of numbers, little-endian. Any thread may call it.</summary>
    public abstract void Read(long firstRow, Span<byte> destination);

    /// <summary>The rows of a column of strings, in order.</summary>
    public abstract IEnumerable<string> ReadText();

    /// <summary>How a number is stored. No <see cref="Type"/> stands for bfloat16.</summary>
    internal virtual ElementType? NumberType => ElementType.Of(ValueType);

    /// <summary>Each row's one value as text, or null. Null as a whole where the format has only plain columns.</summary>
    internal virtual IEnumerable<string?>? ReadEntries() => null;

    /// <summary>The rows, where they may be vectors packed into bytes.</summary>
    internal virtual IEnumerable<byte[]?>? ReadBlobs() => null;

    /// <summary>The rows, where they are vectors that cannot be read in place.</summary>
    internal virtual IEnumerable<float[]>? Expand() => null;
}
