using System.Buffers;
using System.IO.Hashing;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Imaging.Folders;

/// <summary>
/// Sets of local features on disk, under 64-bit keys, so that a photo is extracted once however often training reads it.
/// Records are only appended and each has a checksum: after a crash, those before the first torn one still serve.
/// </summary>
internal sealed class FeatureSpill : IDisposable
{
    private static readonly int HeaderBytes = Marshal.SizeOf<Header>();

    private readonly SafeFileHandle _file;
    private readonly Dictionary<long, (long Offset, Header Header)> _records = [];
    private readonly Lock _gate = new();
    private long _end;

    private FeatureSpill(SafeFileHandle file) => _file = file;

    public bool IsEmpty => _end == 0;

    /// <summary>Opens or makes a file that outlives this run, and locks it against other runs.</summary>
    public static FeatureSpill Resume(string path)
    {
        var spill = new FeatureSpill(File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None));
        spill.Recover();
        return spill;
    }

    public static FeatureSpill Temporary()
    {
        string path = Path.GetTempFileName();
        var spill = new FeatureSpill(File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete));

        // Deleted while open, it goes however the process ends.
        File.Delete(path);
        return spill;
    }

    /// <summary>The number of values under a key, or null where there is no record.</summary>
    public int? Length(long key)
    {
        lock (_gate)
        {
            return _records.TryGetValue(key, out (long, Header Header) record) ? record.Header.Values : null;
        }
    }

    public void Append(long key, ReadOnlySpan<float> features)
    {
        // SIFT descriptors are whole numbers below 256, and take a quarter of the room as bytes.
        byte[] narrowed = ArrayPool<byte>.Shared.Rent(features.Length);
        ReadOnlySpan<byte> body = TryNarrow(features, narrowed) ? narrowed.AsSpan(0, features.Length) : MemoryMarshal.AsBytes(features);
        var header = new Header(key, features.Length, body.Length, Checksum(key, features.Length, body));
        lock (_gate)
        {
            RandomAccess.Write(_file, MemoryMarshal.AsBytes(new ReadOnlySpan<Header>(in header)), _end);
            RandomAccess.Write(_file, body, _end + HeaderBytes);
            Accept(header);
        }

        ArrayPool<byte>.Shared.Return(narrowed);
    }

    public ReadOnlySpan<float> Read(long key, ref float[] buffer)
    {
        (long Offset, Header Header) record;
        lock (_gate)
        {
            record = _records[key];
        }

        Span<float> features = Buffers.Take(ref buffer, record.Header.Values);
        if (record.Header.Bytes != features.Length)
        {
            ReadExactly(MemoryMarshal.AsBytes(features), record.Offset);
            return features;
        }

        byte[] narrowed = ArrayPool<byte>.Shared.Rent(features.Length);
        ReadExactly(narrowed.AsSpan(0, features.Length), record.Offset);
        TensorPrimitives.ConvertTruncating<byte, float>(narrowed.AsSpan(0, features.Length), features);
        ArrayPool<byte>.Shared.Return(narrowed);
        return features;
    }

    public void Dispose() => _file.Dispose();

    private static ulong Checksum(long key, int values, ReadOnlySpan<byte> body) => XxHash3.HashToUInt64(body, unchecked(key + values));

    private static bool TryNarrow(ReadOnlySpan<float> features, Span<byte> bytes)
    {
        for (int at = 0; at < features.Length; at++)
        {
            bytes[at] = (byte)features[at];
            if (bytes[at] != features[at])
            {
                return false;
            }
        }

        return true;
    }

    private void Accept(Header header)
    {
        _records[header.Key] = (_end + HeaderBytes, header);
        _end += HeaderBytes + (long)header.Bytes;
    }

    private void Recover()
    {
        long length = RandomAccess.GetLength(_file);
        byte[] buffer = [];
        Header header = default;
        while (length - _end >= HeaderBytes)
        {
            ReadExactly(MemoryMarshal.AsBytes(new Span<Header>(ref header)), _end);
            if (header.Bytes < 0 || header.Bytes > length - _end - HeaderBytes)
            {
                break;
            }

            Span<byte> body = Buffers.Take(ref buffer, header.Bytes);
            ReadExactly(body, _end + HeaderBytes);
            if (Checksum(header.Key, header.Values, body) != header.Checksum)
            {
                break;
            }

            Accept(header);
        }

        RandomAccess.SetLength(_file, _end);
    }

    private void ReadExactly(Span<byte> destination, long offset)
    {
        for (int done = 0; done < destination.Length;)
        {
            int read = RandomAccess.Read(_file, destination[done..], offset + done);
            done += read > 0 ? read : throw new IOException("the file of extracted features was cut short by another program");
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Header(long Key, int Values, int Bytes, ulong Checksum);
}
