using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Models;
using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Storage;

namespace SahFast.Cli.Inputs;

/// <summary>Opens models and indexes, which are told apart by their first bytes and not by their names.</summary>
internal static class StoredFile
{
    public static bool IsModel(string path) => StartsWith(path, ModelFile.Magic);

    public static bool IsIndex(string path) => StartsWith(path, IndexHeader.Magic);

    /// <summary>A model, or the model in an index.</summary>
    public static HashModel LoadModel(string path)
    {
        if (!IsIndex(path))
        {
            return HashModel.Load(path);
        }

        using HashIndex index = HashIndex.Open(path);
        return ModelOf(index, path);
    }

    public static HashIndex OpenIndex(string path, bool forWriting = false) =>
        IsModel(path) ? throw new InvalidDataException($"{path}: is a model, not an index; make an index with 'sahfast index'")
        : forWriting ? HashIndex.OpenForWriting(path)
        : HashIndex.Open(path);

    public static HashModel ModelOf(HashIndex index, string path) =>
        index.Model ?? throw new InvalidDataException($"{path}: was made from codes and holds no model, so it takes only --codes");

    private static bool StartsWith(string path, ReadOnlySpan<byte> magic)
    {
        string location = MappedFileSwap.Locate(path);
        return FileSource.Head(location == SystemPath.Full(path) ? path : location, magic.Length).AsSpan().SequenceEqual(magic);
    }
}
