using System.IO.Hashing;
using SahFast.Storage;
using static SahFast.Onnx.Graph.OnnxFields;

namespace SahFast.Onnx.Graph;

/// <summary>
/// The files beside a network that hold its weights. They may be links, as in the Hugging Face cache, but must really lie below the
/// network's folder, or below that of the file it links to: a network is not to read whatever file it names.
/// </summary>
internal sealed class ExternalWeights
{
    private readonly string[] _homes;
    private readonly OrderedDictionary<string, string> _files = [];

    public ExternalWeights(string network)
    {
        _homes = [SystemPath.Resolve(Path.GetDirectoryName(network)!), Path.GetDirectoryName(SystemPath.Resolve(network))!];
        Folder = _homes[0];
        while (!IsBelow(_homes[1], Folder) && Path.GetDirectoryName(Folder) is { } parent)
        {
            Folder = parent;
        }
    }

    /// <summary>The folder that relocated tensors are relative to.</summary>
    public string Folder { get; }

    /// <summary>A tensor that names its file, if it has one, by a path without links, as ONNX Runtime demands.</summary>
    public ProtoField Relocate(ProtoField tensor) => tensor.Single(TensorLocation).Value != External ? tensor : tensor.With(field =>
        field.Number == TensorExternalData && field.Single(EntryKey).Text == "location"
            ? ProtoField.Message(
                TensorExternalData,
                field.Single(EntryKey),
                ProtoField.String(EntryValue, Path.GetRelativePath(Folder, Find(field.Single(EntryValue).Text))))
            : field);

    /// <summary>Of the files of all tensors relocated so far, or null if there are none.</summary>
    public ulong? Checksum()
    {
        var hash = new XxHash3();
        foreach (string file in _files.Values)
        {
            using FileStream stream = File.OpenRead(file);
            hash.Append(stream);
        }

        return _files.Count == 0 ? null : hash.GetCurrentHashAsUInt64();
    }

    private static bool IsBelow(string path, string folder) =>
        Path.GetRelativePath(folder, path) is var way && !Path.IsPathRooted(way) && way.Split(Path.DirectorySeparatorChar)[0] != "..";

    private string Find(string location)
    {
        if (_files.TryGetValue(location, out string? known))
        {
            return known;
        }

        string? named = _homes.Select(home => Path.Combine(home, location)).FirstOrDefault(File.Exists);
        var file = named is null ? null : new FileInfo(SystemPath.Resolve(named));
        if (file is not { Exists: true, Length: > 0 })
        {
            throw new InvalidDataException($"its weights are in \"{location}\" beside it, which is missing or empty");
        }

        return _homes.Any(home => IsBelow(file.FullName, home))
            ? _files[location] = file.FullName
            : throw new InvalidDataException($"its weights \"{location}\" lie outside its folder, in {file.FullName}; put them beside it");
    }
}
