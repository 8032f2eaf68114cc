using System.Runtime.InteropServices;
using SahFast.Storage;

namespace SahFast.Formats;

/// <summary>A folder with one file of local features an image. Sets may differ in size.</summary>
internal sealed class FolderSets : FeatureSetFile
{
    private static readonly string[] Extensions = [".npy", ".npz", ".siftgeo", ".sift", ".hesaff", ".fvecs", ".bvecs", ".fbin", ".u8bin"];

    // These also hold the notes and lists that lie beside features, so they count only where nothing else does.
    private static readonly string[] TextExtensions = [".csv", ".tsv", ".txt"];

    private readonly string _folder;
    private readonly string[] _names;
    private readonly ReadOptions _options;
    private readonly bool[] _checked;

    // Files that had to be parsed or inflated are kept as floats, since training comes back to them.
    private readonly Spool _parsed = new();
    private readonly Extent?[] _extents;

    public FolderSets(string folder, ReadOptions options)
    {
        _folder = folder;
        _names = List(folder, Extensions) is { Length: > 0 } arrays ? arrays : List(folder, TextExtensions);
        if (_names.Length == 0)
        {
            throw new InvalidDataException($"{folder}: holds no photos and no files of features ({string.Join(' ', Extensions)})");
        }

        (_checked, _extents) = (new bool[_names.Length], new Extent?[_names.Length]);
        using NumericArray first = ArrayFile.Open(Path.Combine(folder, _names[0]), options);
        Dimension = ShapeOf(first, options).Dimension;
        HoldsSift = first.Meaning == ArrayMeaning.SiftDescriptors;
        MayBeShards = first.Meaning == ArrayMeaning.Plain && VectorFile.Holds(first);
        _options = options with { Dimension = Dimension, Notice = null };
    }

    public override int Count => _names.Length;

    public override int Dimension { get; }

    public override IReadOnlyList<string> Names => _names;

    public override bool HoldsSift { get; }

    /// <summary>Whether the files could as well be parts of one table of vectors.</summary>
    public bool MayBeShards { get; }

    /// <summary>A folder's files that can only be features.</summary>
    public static IEnumerable<string> FeatureFiles(string folder) => Walk(folder, Extensions.Contains);

    private protected override ReadOnlySpan<float> ReadSet(int index, ref float[] buffer)
    {
        if (Volatile.Read(ref _extents[index]) is { } extent)
        {
            Span<float> kept = Buffers.Take(ref buffer, extent.Values);
            _parsed.Read(extent.Offset, MemoryMarshal.AsBytes(kept));
            return kept;
        }

        using NumericArray array = ArrayFile.Open(Path.Combine(_folder, _names[index]), _options);
        SetShape shape = ShapeOf(array, _options);
        if (shape.Dimension != Dimension)
        {
            throw array.Path.Error($"holds {array}, but the features of {_names[0]} have {Dimension} dimensions");
        }

        Span<float> features = SetReader.Read(array, shape, 0, ref buffer);
        if (!_checked[index])
        {
            array.RequireFinite(features, Dimension, 0);
            _checked[index] = true;
        }
        else if (array.IsSpooled)
        {
            Volatile.Write(ref _extents[index], new Extent(_parsed.Append(MemoryMarshal.AsBytes(features)), features.Length));
        }

        return features;
    }

    private protected override void Close() => _parsed.Dispose();

    // Networks leave a batch axis of one in front.
    private static SetShape ShapeOf(NumericArray array, ReadOptions options) =>
        SetShape.Of(array.Shape.AsSpan(array.Shape is [1, _, _, ..] ? 1 : 0), array, options);

    /// <summary>The files with these extensions, by their paths within the folder.</summary>
    public static string[] List(string folder, string[] extensions) => List(folder, extensions.Contains);

    public static string[] List(string folder, Func<string, bool> takesExtension) =>
        [.. Walk(folder, takesExtension).Select(file => Path.GetRelativePath(SystemPath.Full(folder), file))
            .Select(name => name.Replace(Path.DirectorySeparatorChar, '/')).Order(StringComparer.Ordinal)];

    // Links to files are followed; links to folders, which can loop, are not.
    private static IEnumerable<string> Walk(string folder, Func<string, bool> takesExtension) =>
        Visible(folder).SelectMany(entry => entry switch
        {
            DirectoryInfo { LinkTarget: null } => Walk(entry.FullName, takesExtension),
            FileInfo when takesExtension(new InputPath(entry.Name, null).Extension) => [entry.FullName],
            _ => [],
        });

    private static IEnumerable<FileSystemInfo> Visible(string folder) =>
        new DirectoryInfo(SystemPath.Full(folder)).EnumerateFileSystemInfos().Where(entry => !entry.Name.StartsWith('.'));

    private sealed record Extent(long Offset, int Values);
}
