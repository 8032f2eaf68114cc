namespace SahFast.Imaging.Folders;

/// <summary>Equal for any two ways to one file: its device and number, or its resolved path where the system gives no number.</summary>
internal readonly record struct FileIdentity(ulong Device, ulong Number, string? Path = null);

/// <summary>What the system tells of a file without reading it.</summary>
internal readonly record struct FileStatus(FileIdentity Identity, long Length, long WrittenTicks, bool IsFolder, bool IsLink);
