using System.IO.MemoryMappedFiles;
using Microsoft.Win32.SafeHandles;
using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>A read-only view of a file that lasts until its owner and every reader have released it.</summary>
internal sealed unsafe class FileMapping
{
    private const int ReaderPatienceMilliseconds = 200;

    private readonly MemoryMappedViewAccessor _view;
    private readonly Dictionary<(long Offset, int Length), Section> _sections = [];
    private readonly FileMapping? _lender;
    private readonly long _first;
    private int _users = 1;

    /// <param name="file">The file.</param>
    /// <param name="length">How much of it to map.</param>
    /// <param name="path">What messages call it.</param>
    /// <param name="earlier">
    /// A live mapping of an earlier save of the same file. Its sections are paged in and checked, so they are used again while the
    /// file has not grown much.
    /// </param>
    public FileMapping(SafeFileHandle file, long length, string path, FileMapping? earlier = null)
        : this(file, 0, length, path)
    {
        earlier = earlier?._lender ?? earlier;
        _lender = earlier is not null && length - earlier.Length <= earlier.Length / 8 && earlier.TryAcquire() ? earlier : null;
    }

    /// <summary>Maps only what was appended after <paramref name="before"/>, whose owner it becomes.</summary>
    public FileMapping(SafeFileHandle file, long length, FileMapping before)
        : this(file, before.Length, length, before.Path) => (_lender, Home) = (before, before.Home);

    private FileMapping(SafeFileHandle file, long first, long length, string path)
    {
        using var map = MemoryMappedFile.CreateFromFile(file, null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, true);
        _view = map.CreateViewAccessor(first, length - first, MemoryMappedFileAccess.Read);
        (_first, Length, Path) = (first, length, path);
    }

    /// <summary>The <see cref="Section.Home"/> of what this file holds.</summary>
    public object Home { get; } = new();

    public long Length { get; }

    public string Path { get; }

    /// <summary>Fails once the view is gone.</summary>
    public bool TryAcquire()
    {
        int users;
        do
        {
            users = Volatile.Read(ref _users);
        }
        while (users != 0 && Interlocked.CompareExchange(ref _users, users + 1, users) != users);
        return users != 0;
    }

    public void Release()
    {
        for (FileMapping? mapping = this; mapping is not null && Interlocked.Decrement(ref mapping._users) == 0; mapping = mapping._lender)
        {
            mapping._view.Dispose();
        }
    }

    public byte* AddressOf(long offset) =>
        (byte*)_view.SafeMemoryMappedViewHandle.DangerousGetHandle() + _view.PointerOffset + (offset - _first);

    /// <summary>The owner's release. It waits a moment for searches under way, so that none of them pays for the unmapping.</summary>
    public void Close()
    {
        SpinWait.SpinUntil(() => Volatile.Read(ref _users) == 1, ReaderPatienceMilliseconds);
        Release();
    }

    public Section GetSection(long offset, int length)
    {
        if (length == 0)
        {
            return Section.Empty;
        }

        if (length < 0 || offset < IndexHeader.Bytes || offset > Length - MappedSection.StoredBytes(length))
        {
            throw IndexDamage.Of(Path, $"a section of {length} bytes at byte {offset} lies outside it");
        }

        Section? lent = _lender?._sections.GetValueOrDefault((offset, length));
        return _sections[(offset, length)] =
            lent ?? (offset < _first ? _lender!.GetSection(offset, length) : new MappedSection(this, offset, length));
    }
}
