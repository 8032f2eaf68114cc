namespace SahFast.Formats;

/// <summary>A file format that is read outside the engine, and handed to it through <see cref="ReadOptions.Formats"/>.</summary>
public abstract class DataFormat
{
    /// <summary>Whether a file is of this format, going by its first 512 bytes or fewer.</summary>
    public abstract bool Recognizes(ReadOnlySpan<byte> head);

    /// <summary>Opens a file that was recognised.</summary>
    /// <param name="content">Its bytes, which can be sought, and stay readable until the result is disposed of.</param>
    /// <param name="path">The file that holds just these bytes, or null where they were unpacked or came through a pipe.</param>
    /// <exception cref="InvalidDataException">It is damaged. Here and in reading, the engine puts the path before the message.</exception>
    public abstract DataFile Open(Stream content, string? path);

    /// <summary>The extension by which a shard that has none is grouped with its like.</summary>
    internal virtual string? Extension => null;

    /// <summary>Those shards that hold their table's rows today, where its writer keeps a record of that.</summary>
    /// <param name="shards">Files of one kind. The same array is returned if there is no such record.</param>
    /// <param name="folder">The folder of which they are all, or null where they were named one by one.</param>
    /// <param name="options">Who is told.</param>
    internal virtual string[] Current(string[] shards, InputPath? folder, ReadOptions options) => shards;
}
