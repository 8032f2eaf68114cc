using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

internal sealed class DemoCommand : Subcommand
{
    private const string DefaultOutput = "sahfast-demo";

    private readonly Argument<string?> _folder = Parameters.OptionalPath("FOLDER", "Your photos. Default: scenes that the demo draws.");
    private readonly Option<string> _output = Parameters.Output(
        "FOLDER", $"Where the page, the index and the queries go. Default: {DefaultOutput}.");
    private readonly Option<bool> _synthetic = Parameters.Flag(
        "--synthetic", "Use made-up local features, not pictures. It needs no native library.");
    private readonly PhotoOptions _photos = new();

    public DemoCommand()
        : base("demo", "Index and search photos and vectors, and show quality and speed.", "sahfast demo", "sahfast demo photos -o my-demo")
    {
        _output.Required = false;
        Add(_folder);
        Array.ForEach<Option>([_output, _synthetic], Add);
        _photos.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        string? folder = context.Get(_folder);
        RunOnPictures(folder, context);
        if (folder is null)
        {
            VectorDemo.Run(context);
        }
    }

    private void RunOnPictures(string? folder, CommandContext context)
    {
        if (context.Get(_synthetic))
        {
            context.Refuse("cannot go with a folder", folder is null ? [] : [_synthetic]);
            context.Refuse("cannot go with --synthetic", [_output, .. _photos.Options]);
            SyntheticDemo.Run(context);
            return;
        }

        PhotoFolder? photos = folder is null ? null : PhotoFolder.Scan(folder, _photos.Excluded(context), context.Cancellation);
        FeatureExtractor extractor;
        try
        {
            PhotoDecoder.RequireLibrary();
            extractor = _photos.Extractor(context, null);
        }
        catch (MissingDependencyException missing) when (folder is null && !_photos.Options.Any(context.Has))
        {
            context.Note($"pictures need {missing.FileName}, which is not beside the program, so the demo uses synthetic features");
            SyntheticDemo.Run(context);
            return;
        }

        string output = context.Get(_output) ?? DefaultOutput;
        output = output.Contains("..", StringComparison.Ordinal) ? SystemPath.Full(output) : output;
        var demo = new PhotoDemo(output, extractor, context);
        Directory.CreateDirectory(output);
        if (photos is null)
        {
            demo.RunOnScenes();
        }
        else
        {
            demo.RunOnPhotos(photos.Without(output));
        }
    }
}
