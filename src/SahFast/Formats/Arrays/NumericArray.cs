using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace SahFast.Formats;

/// <summary>A row-major array in a file, read on demand from any thread. A row is one step of the first axis.</summary>
internal sealed class NumericArray : IDisposable
{
    /// <summary>Values in one vector or one set of features.</summary>
    public const int MaxRowLength = 1 << 28;

    // Small enough that stored values are still in the second-level cache when they are converted.
    private const int ChunkBytes = 128 << 10;

    private readonly ByteSource _source;
    private readonly ArrayLayout _layout;

    /// <summary>Takes over <paramref name="source"/>, after checking that it holds all that the layout claims.</summary>
    public NumericArray(InputPath path, ByteSource source, ArrayLayout layout)
    {
        (Path, _source, _layout) = (path, source, layout);
        double rowLength = layout.Shape.Skip(1).Aggregate(1.0, (product, axis) => product * axis);
        double claimed = layout.Offset + (Rows * ((rowLength * Type.Size) + layout.RowPrefix));
        if (layout.Shape.Any(axis => axis < 0) || claimed > source.Length)
        {
            throw path.Error($"is cut short or damaged: its header claims {this}, {claimed:F0} bytes, but it holds {source.Length}");
        }

        if (rowLength > MaxRowLength || layout.Shape.Skip(1).Any(axis => axis > MaxRowLength))
        {
            throw path.Error($"holds {this}, over the limit of {MaxRowLength} values an item");
        }

        RowLength = (int)rowLength;
    }

    public InputPath Path { get; }

    public ElementType Type => _layout.Type;

    public long[] Shape => _layout.Shape;

    public ArrayMeaning Meaning => _layout.Meaning;

    public long Rows => Shape.Length == 0 ? 1 : Shape[0];

    public int RowLength { get; }

    /// <summary>Whether opening had to inflate, parse or reorder the file.</summary>
    public bool IsSpooled => _source.IsSpooled;

    /// <summary>The offset past the last row.</summary>
    public long End => _layout.Offset + (Rows * RowBytes);

    private long RowBytes => ((long)RowLength * Type.Size) + _layout.RowPrefix;

    /// <summary>Reads whole rows, converting each value to the nearest <typeparamref name="T"/>.</summary>
    public void Read<T>(long firstRow, Span<T> destination)
        where T : unmanaged, INumberBase<T> => ReadValues(firstRow * RowLength, destination);

    public T[] ReadAll<T>()
        where T : unmanaged, INumberBase<T>
    {
        T[] values = GC.AllocateUninitializedArray<T>(CountInMemory());
        ReadValues<T>(0, values);
        return values;
    }

    /// <summary>The number of values, where one array can hold them.</summary>
    public int CountInMemory() => Rows * RowLength <= Array.MaxLength
        ? (int)(Rows * RowLength)
        : throw Path.Error($"holds {this}, over the {Array.MaxLength} values that can be loaded at once");

    /// <summary>Reads a run of values, counted through the whole array. Where rows have a prefix, it covers whole rows.</summary>
    public void ReadValues<T>(long first, Span<T> destination)
        where T : unmanaged, INumberBase<T>
    {
        if (!Type.IsNumber)
        {
            throw Path.Error("holds text, not numbers");
        }

        bool direct = Type == ElementType.Of<T>() && _layout.RowPrefix == 0;
        int unit = _layout.RowPrefix == 0 ? 1 : RowLength;
        int step = direct ? MaxRowLength / Type.Size : Math.Max(1, ChunkBytes / Type.Size / unit) * unit;
        for (long done = 0; done < destination.Length; done += step)
        {
            Span<T> part = destination.Slice((int)done, (int)Math.Min(step, destination.Length - done));
            if (direct)
            {
                ReadStored(first + done, MemoryMarshal.AsBytes(part));
            }
            else
            {
                ReadConverted(first + done, part);
            }
        }
    }

    /// <summary>The bytes of a run of values, as stored. Only for arrays whose rows have no prefix.</summary>
    public void ReadStored(long first, Span<byte> destination) => _source.Read(_layout.Offset + (first * Type.Size), destination);

    /// <summary>As <see cref="ReadStored"/>, but whole rows may have a prefix.</summary>
    public void ReadUnconverted(long first, Span<byte> destination)
    {
        if (_layout.RowPrefix == 0)
        {
            ReadStored(first, destination);
            return;
        }

        var stored = new byte[destination.Length / Type.Size / RowLength * RowBytes];
        ReadDroppingPrefixes(first / RowLength, stored);
        stored.AsSpan(0, destination.Length).CopyTo(destination);
    }

    public void Dispose() => _source.Dispose();

    public override string ToString() => Shape.Length == 0 ? $"a single {Type}" : $"{string.Join('×', Shape)} {Type}";

    private void ReadConverted<T>(long first, Span<T> destination)
        where T : unmanaged, INumberBase<T>
    {
        int valueBytes = destination.Length * Type.Size;
        int prefixBytes = _layout.RowPrefix == 0 ? 0 : destination.Length / RowLength * _layout.RowPrefix;
        byte[] stored = ArrayPool<byte>.Shared.Rent(valueBytes + prefixBytes);
        if (prefixBytes == 0)
        {
            ReadStored(first, stored.AsSpan(0, valueBytes));
        }
        else
        {
            ReadDroppingPrefixes(first / RowLength, stored.AsSpan(0, valueBytes + prefixBytes));
        }

        Type.Convert(stored.AsSpan(0, valueBytes), destination);
        ArrayPool<byte>.Shared.Return(stored);
    }

    private void ReadDroppingPrefixes(long firstRow, Span<byte> stored)
    {
        _source.Read(_layout.Offset + (firstRow * RowBytes), stored);
        int valueBytes = RowLength * Type.Size;
        for (int row = 0; row < stored.Length / RowBytes; row++)
        {
            int start = (int)(row * RowBytes) + _layout.RowPrefix;
            int length = BinaryPrimitives.ReadInt32LittleEndian(stored[(start - sizeof(int))..]);
            if (length != RowLength)
            {
                throw Path.Error($"row {firstRow + row} (counted from 0) claims {length} values, but the first has {RowLength}");
            }

            stored.Slice(start, valueBytes).CopyTo(stored[(row * valueBytes)..]);
        }
    }
}
