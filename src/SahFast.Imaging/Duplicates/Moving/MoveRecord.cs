using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using SahFast.Imaging.Folders;
using SahFast.Storage;

namespace SahFast.Imaging.Duplicates;

/// <summary>One file's move.</summary>
/// <param name="From">The full path that it had.</param>
/// <param name="Place">Its path below the record's folder, which may thus be moved itself.</param>
internal readonly record struct Move(string From, string Place);

/// <summary>
/// The list of moves in the folder that they go to: a line of JSON each, on disk before the move is begun. Whether a move was made is
/// told by where its file is, so nothing more is written, and undoing needs no free space there. One run at a time holds the record.
/// </summary>
internal sealed class MoveRecord : IDisposable
{
    private readonly string _path;
    private readonly FileStream _file;

    private MoveRecord(string folder)
    {
        Folder = folder;
        _path = Path.Join(folder, Exclusions.MoveRecordName);
        _file = FileChanges.Create(_path, mustBeNew: false);
        if (OperatingSystem.IsLinux() && Unix.Flock(_file.SafeFileHandle, Unix.ExclusiveLock) == Unix.WouldBlock)
        {
            _file.Dispose();
            throw new IOException($"{folder}: another run is moving files there");
        }
    }

    public string Folder { get; }

    public static MoveRecord Start(string folder)
    {
        FileChanges.CreateFolder(folder);
        return new MoveRecord(folder);
    }

    /// <summary>Opens the record that a user names, by itself or by its folder.</summary>
    public static MoveRecord Open(string path)
    {
        string full = FileNames.Full(path);
        string folder = Path.GetFileName(full) == Exclusions.MoveRecordName ? Path.GetDirectoryName(full)! : full;
        return FileChanges.Exists(Path.Join(folder, Exclusions.MoveRecordName))
            ? new MoveRecord(folder)
            : throw new FileNotFoundException($"{path}: holds no {Exclusions.MoveRecordName}, so there is nothing to undo");
    }

    public void Append(IEnumerable<Move> moves)
    {
        var lines = new ArrayBufferWriter<byte>();
        using var writer = new Utf8JsonWriter(lines, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        Span<byte> last = [(byte)'\n'];
        RandomAccess.Read(_file.SafeFileHandle, last, Math.Max(0, _file.Length - 1));
        lines.Write(last[0] == '\n' ? [] : "\n"u8);
        foreach ((string from, string place) in moves)
        {
            writer.WriteStartObject();
            writer.WriteString("from", from);
            writer.WriteString("to", place);
            writer.WriteEndObject();
            writer.Flush();
            writer.Reset();
            lines.Write("\n"u8);
        }

        bool isNew = _file.Length == 0;
        Disk.Write(_file.SafeFileHandle, lines.WrittenSpan, _file.Length, _path);
        Disk.Flush(_file.SafeFileHandle, _path);
        if (isNew)
        {
            FileChanges.FlushFolderOf(_path);
        }
    }

    /// <summary>The moves, without any whose line was cut short: that one was never begun.</summary>
    public Move[] Read()
    {
        _file.Position = 0;
        using var reader = new StreamReader(_file, leaveOpen: true);
        return [.. reader.ReadToEnd().Split('\n').Select(Parse).OfType<Move>()];
    }

    public void Delete()
    {
        _file.Dispose();
        FileChanges.Remove(_path);
    }

    public void Dispose() => _file.Dispose();

    private Move? Parse(string line)
    {
        Move move;
        try
        {
            using var entry = JsonDocument.Parse(line);
            move = new Move(entry.RootElement.GetProperty("from").GetString() ?? "", entry.RootElement.GetProperty("to").GetString() ?? "");
        }
        catch (JsonException)
        {
            return null;
        }
        catch (Exception exception) when (exception is KeyNotFoundException or InvalidOperationException)
        {
            move = new Move("", "");
        }

        return Path.IsPathFullyQualified(move.From) && ComparedFile.IsPlace(move.Place)
            ? move
            : throw new InvalidDataException($"{_path}: has a line that is no move from a full path into its folder");
    }
}
