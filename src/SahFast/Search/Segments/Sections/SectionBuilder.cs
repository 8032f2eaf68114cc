using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using SahFast.Storage;

namespace SahFast.Search.Segments;

/// <summary>Makes a section of appended bytes: on the heap while it is small or there is no scratch, and else in a file.</summary>
/// <param name="scratch">Where large sections go.</param>
/// <param name="expected">The likely length, which saves growing.</param>
internal sealed class SectionBuilder(Scratch? scratch, long expected = 0)
{
    private const int WindowBytes = 1 << 20;

    private MemorySection _buffer = MemorySection.Wrap([]);
    private SafeFileHandle? _file;
    private int _held;
    private int _written;

    public int Length => _written + _held;

    /// <summary>For a section that could not be made in order: itself, or if it is large a copy that takes no heap.</summary>
    public static Section Spill(MemorySection section, Scratch? scratch)
    {
        if (scratch is null || section.Length <= scratch.HeapBytes)
        {
            return section;
        }

        var builder = new SectionBuilder(scratch, section.Length);
        builder.AppendBytes(section.Bytes);
        return builder.Close();
    }

    public void Append<T>(T value)
        where T : unmanaged => MemoryMarshal.Write(Take(Unsafe.SizeOf<T>()), in value);

    public void AppendBytes(ReadOnlySpan<byte> bytes)
    {
        for (int at = 0; at < bytes.Length; at += WindowBytes)
        {
            ReadOnlySpan<byte> part = bytes.Slice(at, Math.Min(WindowBytes, bytes.Length - at));
            part.CopyTo(Take(part.Length));
        }
    }

    /// <summary>The next bytes, to be overwritten before the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Take(int length)
    {
        if (length > _buffer.Length - _held)
        {
            MakeRoom(length);
        }

        _held += length;
        return _buffer.Bytes.Slice(_held - length, length);
    }

    public Section Close()
    {
        if (_file is null)
        {
            return _held == 0 ? Section.Empty : _held < _buffer.Length * 7L / 8 ? Resized(_held) : _buffer.Prefix(_held);
        }

        using (_file)
        {
            Flush();
            return new ScratchSection(_file, _written);
        }
    }

    private void MakeRoom(int length)
    {
        long needed = checked(Length + length);
        if (scratch is null || Math.Max(needed, expected) <= scratch.HeapBytes)
        {
            _buffer = Resized((int)Math.Min(needed <= expected ? expected : Math.Max(2 * needed, 64), Array.MaxLength - 64));
            return;
        }

        _file ??= scratch.CreateFile();
        Flush();
        if (_buffer.Length < Math.Max(length, WindowBytes))
        {
            _buffer = MemorySection.Wrap(GC.AllocateUninitializedArray<byte>(Math.Max(length, WindowBytes)));
        }
    }

    private MemorySection Resized(int length)
    {
        var resized = MemorySection.Allocate(length);
        _buffer.Bytes[.._held].CopyTo(resized.Bytes);
        return resized;
    }

    private void Flush()
    {
        try
        {
            Disk.Write(_file!, _buffer.Bytes[.._held], _written, scratch!.Path);
        }
        catch (IOException)
        {
            // A full disk needs its room back at once.
            _file!.Dispose();
            throw;
        }

        (_written, _held) = (Length, 0);
    }
}
