using System.Runtime.InteropServices;
using SahFast.Storage;

namespace SahFast.Formats;

/// <summary>
/// The vectors of several files, one after another, as float32. Only a few files are open at once, so that neither memory
/// nor handles grow with their number.
/// </summary>
internal sealed class ShardRows : RowSource
{
    private const int MaxIdle = 2;

    private readonly Shard[] _shards;
    private readonly long[] _firstRows;
    private readonly int _dimension;
    private readonly Spool _parsed;
    private readonly ReadOptions _options;
    private readonly List<Shard> _open = [];

    private ShardRows(List<Shard> shards, long rows, int dimension, Spool parsed, ReadOptions options)
        : base(rows, dimension * sizeof(float))
    {
        _shards = [.. shards];
        _firstRows = [.. shards.Select(shard => shard.FirstRow)];
        _dimension = dimension;
        _parsed = parsed;
        _options = options with { Notice = null };
    }

    /// <summary>Opens files, and the shards in folders, as one array.</summary>
    public static NumericArray Open(string[] paths, ReadOptions options) => Ownership.Pass(new Spool(), parsed =>
    {
        var name = new InputPath(ShardList.NameOf(paths), null);
        HashSet<string> files = [];
        HashSet<string> told = [];
        List<Shard> shards = [];
        long rows = 0;
        int dimension = 0;
        foreach (string path in ShardList.Expand(paths, options))
        {
            options.Cancellation.ThrowIfCancellationRequested();
            if (!files.Add(SystemPath.Full(path)))
            {
                throw new InvalidDataException($"{path}: is given twice");
            }

            // The same guess about every shard is told once.
            void Tell(string notice)
            {
                if (told.Add(notice.Replace(path, "", StringComparison.Ordinal)))
                {
                    options.Notice?.Invoke(notice);
                }
            }

            using NumericArray array = ArrayFile.Open(path, options with { Notice = Tell });
            if (array.Shape is [0, _])
            {
                continue;
            }

            var file = new VectorFile(array);
            if (shards.Count > 0 && file.Dimension != dimension)
            {
                throw array.Path.Error($"has vectors of {file.Dimension} dimensions, but those of {shards[0].Path} have {dimension}");
            }

            dimension = file.Dimension;
            shards.Add(new Shard(path, rows, file.Count, array.IsSpooled ? Keep(file, parsed, options.Cancellation) : null));
            rows += file.Count;
        }

        return shards.Count == 0 ? throw name.Error("holds no vectors") : new NumericArray(
            name, new ShardRows(shards, rows, dimension, parsed, options), new ArrayLayout(ElementType.Float32, [rows, dimension]));
    });

    public override void Dispose()
    {
        _open.ForEach(shard => shard.File!.Dispose());
        _parsed.Dispose();
    }

    protected override void ReadRows(long first, Span<byte> destination)
    {
        Span<float> rest = MemoryMarshal.Cast<byte, float>(destination);
        int found = Array.BinarySearch(_firstRows, first);
        for (int index = found >= 0 ? found : ~found - 1; !rest.IsEmpty; index++)
        {
            Shard shard = _shards[index];
            long row = Math.Max(0, first - shard.FirstRow);
            Span<float> part = rest[..(int)Math.Min(rest.Length, (shard.Rows - row) * _dimension)];
            if (shard.Kept is { } offset)
            {
                _parsed.Read(offset + (row * _dimension * sizeof(float)), MemoryMarshal.AsBytes(part));
            }
            else
            {
                ReadInPlace(shard, row, part);
            }

            rest = rest[part.Length..];
        }
    }

    // What had to be parsed or unpacked is kept, to do that only once.
    private static long Keep(VectorFile file, Spool parsed, CancellationToken cancellation)
    {
        long offset = parsed.Length;
        int step = (int)Math.Min(file.Count, (1 << 16) / file.Dimension);
        var block = new float[step * file.Dimension];
        for (long row = 0; row < file.Count; row += step)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<float> values = block.AsSpan(0, (int)Math.Min(step, file.Count - row) * file.Dimension);
            file.Read(row, values);
            parsed.Append(MemoryMarshal.AsBytes(values));
        }

        return offset;
    }

    private void ReadInPlace(Shard shard, long row, Span<float> destination)
    {
        VectorFile file = Borrow(shard);
        try
        {
            file.Read(row, destination);
        }
        finally
        {
            lock (_open)
            {
                shard.Readers--;
            }
        }
    }

    private VectorFile Borrow(Shard shard)
    {
        lock (_open)
        {
            if (shard.File is null)
            {
                foreach (Shard idle in _open.Where(open => open.Readers == 0).SkipLast(MaxIdle).ToArray())
                {
                    idle.File!.Dispose();
                    idle.File = null;
                    _open.Remove(idle);
                }

                shard.File = Ownership.Pass(VectorFile.Open(shard.Path, _options), file =>
                    file.Count == shard.Rows && file.Dimension == _dimension
                        ? file
                        : throw new IOException($"{shard.Path}: changed while it was being read"));
                _open.Add(shard);
            }

            shard.Readers++;
            return shard.File;
        }
    }

    private sealed record Shard(string Path, long FirstRow, long Rows, long? Kept)
    {
        public VectorFile? File { get; set; }

        public int Readers { get; set; }
    }
}
