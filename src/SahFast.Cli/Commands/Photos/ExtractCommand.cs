using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Imaging.Folders;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

internal sealed class ExtractCommand : Subcommand
{
    private const int PhotosPerThread = 16;

    private readonly Argument<string> _input = Parameters.Path("PHOTOS", "A photo, or a folder of them.");
    private readonly Option<string> _output = Parameters.Output(
        "FILE.npy|FOLDER", "One array (N×n×D, from square inputs; n×D for one photo), or a folder for an n×D array a photo, which sets of "
            + "unequal size need.");

    private readonly Option<string?> _names = Parameters.Text("--write-names", "FILE", "Also write the photo behind each set, one a line.");
    private readonly PhotoOptions _photos = new();

    public ExtractCommand()
        : base(
            "extract",
            "Write the local features of photos as float32 .npy.",
            "sahfast extract photos -o features.npy --write-names names.txt",
            "sahfast extract photos -o sift-features --features sift")
    {
        Add(_input);
        Array.ForEach<Option>([_output, _names], Add);
        _photos.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        (string path, string output, string? namesPath) = (context.Get(_input), context.Require(_output), context.Get(_names));
        bool oneArray = output.EndsWith(".npy", StringComparison.OrdinalIgnoreCase);
        OutputFile.CheckAll([oneArray ? output : null, namesPath], path);
        PhotoFolder folder = Files.TryStatus(FileNames.Full(path)) is { IsFolder: false }
            ? PhotoFolder.OfFile(path)
            : PhotoFolder.Scan(path, _photos.Excluded(context), context.Cancellation);
        using var input = new PhotoInput(path, folder, _photos);
        int dimension = (oneArray && input.Count > 1 ? _photos.ExtractorOfEqualSets(context) : _photos.Extractor(context, null)).Dimension;
        List<string> names = [];
        IEnumerable<(PhotoFile, float[])> sets = Extract(input, names, context);
        if (oneArray)
        {
            AtomicFile.Write(output, stream => WriteArray(stream, sets, dimension, input.Folder.IsOneFile));
        }
        else
        {
            WriteFolder(SystemPath.Full(output), sets, dimension, input.Names);
        }

        if (namesPath is not null)
        {
            NameList.Write(namesPath, names);
        }

        context.Note($"wrote {output}: {names.Count} sets of features of dimension {dimension}");
    }

    private static IEnumerable<(PhotoFile Photo, float[] Features)> Extract(PhotoInput input, List<string> names, CommandContext context)
    {
        PhotoRun run = input.Start(context, null);
        run.Start("extracting features", (int)input.Count);
        foreach (PhotoFile[] batch in input.Folder.Photos.Chunk(PhotosPerThread * context.Threads))
        {
            var sets = new float[]?[batch.Length];
            run.ForEach(batch, (photo, features, _) => sets[photo] = features.ToArray());
            foreach ((PhotoFile photo, float[]? features) in batch.Zip(sets).Where(set => set.Second is not null))
            {
                names.Add(photo.Name);
                yield return (photo, features!);
            }
        }

        input.Finish(run, context);
    }

    private static void WriteArray(Stream stream, IEnumerable<(PhotoFile, float[])> sets, int dimension, bool onePhoto)
    {
        NpyWriter.WriteHeader<float>(stream, 0);
        (long count, int rows) = (0, 0);
        foreach ((PhotoFile photo, float[] features) in sets)
        {
            rows = count++ == 0 ? features.Length / dimension : rows;
            if (features.Length != rows * dimension)
            {
                throw new InvalidDataException(
                    $"{photo.Path}: has {features.Length / dimension} features and the first photo {rows}, so they fit no one array; give "
                        + "-o a folder");
            }

            NpyWriter.WriteValues<float>(stream, features);
        }

        stream.Position = 0;
        NpyWriter.WriteHeader<float>(stream, onePhoto ? [rows, dimension] : [count, rows, dimension]);
    }

    private static void WriteFolder(string folder, IEnumerable<(PhotoFile, float[])> sets, int dimension, IEnumerable<string> allNames)
    {
        // The photo's extension stays only where it is all that tells two photos apart.
        ILookup<string, string> namesakes = allNames.ToLookup(name => Path.ChangeExtension(name, ".npy"), StringComparer.OrdinalIgnoreCase);
        foreach ((PhotoFile photo, float[] features) in sets)
        {
            string name = Path.ChangeExtension(photo.Name, ".npy");
            string path = Path.Combine(folder, namesakes[name].Count() > 1 ? photo.Name + ".npy" : name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            NpyWriter.Save(path, features, features.Length / dimension, dimension);
        }
    }
}
