namespace SahFast.Formats;

/// <summary>
/// A file of vectors, one a row, read on demand as float32 from any thread: .npy, .npz, IDX, .fvecs, .bvecs, .ivecs,
/// .fbin, .u8bin, CSV, TSV, JSON or JSON Lines, gzipped or not; or several such files as one.
/// </summary>
public sealed class VectorFile : IDisposable
{
    private readonly NumericArray _array;

    internal VectorFile(NumericArray array)
    {
        if (!Holds(array))
        {
            throw array.Path.Error($"holds {array}, where vectors (N×D) are wanted");
        }

        _array = array;
        (Count, long dimension) = array.Shape.Length == 1 ? (1L, array.Rows) : (array.Rows, array.RowLength);
        Dimension = dimension is > 0 and <= Limits.MaxDimension
            ? (int)dimension
            : throw array.Path.Error($"holds {array}, but a vector has 1 to {Limits.MaxDimension} dimensions");
    }

    /// <summary>The number of vectors. An array with one axis is a single vector, and N×1×D is N vectors.</summary>
    public long Count { get; }

    /// <summary>The length of one vector.</summary>
    public int Dimension { get; }

    /// <summary>Opens a file, recognising its format by its content.</summary>
    /// <param name="path">The file, <c>FILE:NAME</c> for one array or field of several, or a folder of shards.</param>
    /// <exception cref="InvalidDataException">The file is damaged, or does not hold vectors.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static VectorFile Open(string path) => Open(path, ReadOptions.Default);

    /// <summary>Opens a file as <see cref="Open(string)"/> does, with further formats or with word of each guess.</summary>
    public static VectorFile Open(string path, ReadOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return InputPath.Parse(path).IsFolder
            ? OpenShards([path], options)
            : Ownership.Pass(ArrayFile.Open(path, options), array => new VectorFile(array));
    }

    /// <summary>Opens several files as one, in the order given. A folder stands for its files, with part2 before part10.</summary>
    /// <exception cref="InvalidDataException">A file is damaged, or differs from the first in dimension.</exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    public static VectorFile OpenShards(IEnumerable<string> paths, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(paths);
        string[] all = [.. paths];
        ArgumentOutOfRangeException.ThrowIfZero(all.Length, nameof(paths));
        return new VectorFile(ShardRows.Open(all, options ?? ReadOptions.Default));
    }

    /// <summary>Reads consecutive vectors.</summary>
    /// <param name="first">The first vector to read, from 0.</param>
    /// <param name="destination">Room for a whole number of vectors, which is filled.</param>
    /// <exception cref="InvalidDataException">A value is NaN or infinite.</exception>
    public void Read(long first, Span<float> destination)
    {
        if (destination.Length % Dimension != 0)
        {
            throw new ArgumentException($"The length must be a multiple of the dimension, {Dimension}.", nameof(destination));
        }

        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first, Count - (destination.Length / Dimension));
        _array.ReadFinite(first, Dimension, destination);
    }

    /// <summary>Reads every vector into one array, with no other copy in memory.</summary>
    /// <exception cref="InvalidDataException">A value is NaN or infinite, or there are more values than an array holds.</exception>
    public float[] ReadAll()
    {
        float[] values = AllocateAll();
        Read(0, values);
        return values;
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => _array.Dispose();

    internal float[] AllocateAll() => GC.AllocateUninitializedArray<float>(_array.CountInMemory());

    internal static bool Holds(NumericArray array) =>
        array.Shape.Length is 1 or 2 || array.Meaning == ArrayMeaning.Images || HasSpareAxes(array);

    /// <summary>Stacking a network's outputs leaves axes of length 1: N×1×D, N×D×1×1.</summary>
    internal static bool HasSpareAxes(NumericArray array) => array.Shape.Length > 2 && array.Shape.Skip(1).Count(axis => axis != 1) == 1;
}
