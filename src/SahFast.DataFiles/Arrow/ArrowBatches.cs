using System.Buffers;
using System.Buffers.Binary;
using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Apache.Arrow.Memory;
using SahFast.Formats;

namespace SahFast.DataFiles.Arrow;

/// <summary>The record batches of a file or stream, each read when it is asked for. Apache.Arrow parses them.</summary>
internal sealed class ArrowBatches : IDisposable
{
    private readonly Stream _content;
    private readonly ArrowStreamReader _reader;

    // Where each batch of a stream starts, as far as it has been read.
    private readonly List<long> _starts = [];

    public ArrowBatches(Stream content)
    {
        _content = content;
        bool isFile = content.ReadByte() == 'A';
        RequireMetadata(isFile ? content.Length - "ARROW1".Length - sizeof(int) : sizeof(int));
        content.Position = 0;
        var allocator = new BoundedAllocator(content.Length);
        _reader = isFile
            ? new ArrowFileReader(content, allocator, new CompressionCodecFactory(), leaveOpen: true)
            : new ArrowStreamReader(content, allocator, new CompressionCodecFactory(), leaveOpen: true);
        Schema = Guard(() => _reader.Schema) ?? throw Damaged("it has no schema");
        _starts.Add(content.Position);
    }

    public Schema Schema { get; }

    /// <summary>The library trusts a file's offsets, and fails in any way where they are wrong.</summary>
    public static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (exception is not (InvalidDataException or OperationCanceledException)
            && (exception is not IOException || exception is EndOfStreamException))
        {
            throw Damaged($"{Quote.Printable(exception.Message)}; or else a record batch is over 2 GiB");
        }
    }

    /// <summary>Null past the last. A stream's batches are first asked for in order.</summary>
    public RecordBatch? Read(int number) => Guard(() =>
    {
        lock (_starts)
        {
            if (_reader is ArrowFileReader file)
            {
                // The content is read without waiting.
                return number < file.RecordBatchCountAsync().AsTask().GetAwaiter().GetResult()
                    ? file.ReadRecordBatchAsync(number).AsTask().GetAwaiter().GetResult()
                    : null;
            }

            if (_starts[number] < _content.Length)
            {
                RequireMetadata(_starts[number] + sizeof(int));
            }

            _content.Position = _starts[number];
            RecordBatch? batch = _reader.ReadNextRecordBatch();
            if (batch is null && _content.Position < _content.Length)
            {
                throw Damaged("more follows the end of its stream");
            }

            if (batch is not null && number + 1 == _starts.Count)
            {
                _starts.Add(_content.Position);
            }

            return batch;
        }
    });

    public IEnumerable<RecordBatch> All()
    {
        for (int number = 0; Read(number) is { } batch; number++)
        {
            yield return batch;
        }
    }

    public void Dispose() => _reader.Dispose();

    private static InvalidDataException Damaged(string cause) => new($"is an Arrow file that is cut short or damaged: {cause}");

    // The library would allocate whatever this length claims.
    private void RequireMetadata(long lengthAt)
    {
        Span<byte> length = stackalloc byte[sizeof(int)];
        _content.Position = Math.Max(lengthAt, 0);
        if (_content.ReadAtLeast(length, length.Length, throwOnEndOfStream: false) < length.Length
            || BinaryPrimitives.ReadUInt32LittleEndian(length) > _content.Length)
        {
            throw Damaged("its metadata claims more than it holds");
        }
    }

    // Managed arrays need no disposal, so a batch may be shared and cached freely.
    private sealed class BoundedAllocator(long fileBytes) : MemoryAllocator(alignment: 8)
    {
        // No codec packs tighter than this.
        private const int BestRatio = 1 << 15;

        protected override IMemoryOwner<byte> AllocateInternal(int length, out int bytesAllocated) => length / BestRatio <= fileBytes
            ? new Owner(new byte[bytesAllocated = length])
            : throw Damaged("a buffer claims more than it holds");

        private sealed record Owner(Memory<byte> Memory) : IMemoryOwner<byte>
        {
            public void Dispose()
            {
            }
        }
    }
}
