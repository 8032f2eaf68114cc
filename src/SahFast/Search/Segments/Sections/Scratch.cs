using System.IO.MemoryMappedFiles;
using Microsoft.Win32.SafeHandles;
using SahFast.LinearAlgebra;
using SahFast.Storage;

namespace SahFast.Search.Segments;

/// <summary>
/// Where large sections wait until they are saved, so that they take no heap: in files beside the index, which the system removes
/// however the process ends.
/// </summary>
/// <param name="Path">What messages call the index.</param>
/// <param name="Target">The index's full path.</param>
internal sealed record Scratch(string Path, string Target)
{
    /// <summary>Sections up to this size stay on the heap.</summary>
    public int HeapBytes { get; init; } = (int)Math.Min(4 << 20, Limits.HeapBytes / 128);

    public SafeFileHandle CreateFile()
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite | FileShare.Delete,
            Options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None,
            BufferSize = 0,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            string path = TemporaryFiles.NewPath(Target);
            SafeFileHandle file = new FileStream(path, options).SafeFileHandle;
            _ = OperatingSystem.IsWindows() || Disk.Try(() => File.Delete(path));
            return file;
        }
        catch (Exception exception) when (Disk.IsFailure(exception))
        {
            throw Disk.Failure(Path, exception);
        }
    }
}

/// <summary>
/// A section in a scratch file. Any snapshot may share it, so like an array it lasts for as long as it is reachable. A span of it
/// does not keep it so; the segment that is being read does.
/// </summary>
internal sealed unsafe class ScratchSection : Section
{
    private readonly MemoryMappedViewAccessor _view;
    private readonly byte* _start;

    public ScratchSection(SafeFileHandle file, int length)
        : base(length)
    {
        GC.AddMemoryPressure(length);
        using var map = MemoryMappedFile.CreateFromFile(file, null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, true);
        _view = map.CreateViewAccessor(0, length, MemoryMappedFileAccess.Read);
        _start = (byte*)_view.SafeMemoryMappedViewHandle.DangerousGetHandle();
    }

    // The view's own finalizer unmaps it. The pressure makes the collector come before the disk fills with spent sections.
    ~ScratchSection() => GC.RemoveMemoryPressure(Length);

    public override ReadOnlySpan<byte> Read(int offset, int length) => new ReadOnlySpan<byte>(_start, Length).Slice(offset, length);

    public override void Prefetch(int offset, int length) => Simd.Prefetch(_start + offset, length);
}
