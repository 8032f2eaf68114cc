using System.CommandLine;
using System.Drawing;
using SahFast.Cli.Inputs;
using SahFast.Onnx;

namespace SahFast.Cli.Commands;

/// <summary>What <c>search</c> takes for photos: a box to search for, and a page to write.</summary>
internal sealed class PhotoSearchOptions
{
    private const float MaxCoordinate = 1 << 30;

    private readonly Option<Rectangle?> _crop = Parameters.Parsed(
        "--crop", "X1,Y1,X2,Y2", "Search for this box of each query, in pixels from the upright photo's top left.", "left,top,right,bottom",
            ParseBox);

    public Option<string?> Html { get; } = Parameters.Text("--html", "FILE", "Also write the hits as one page, with thumbnails of photos.");

    public Option Crop => _crop;

    public void AddTo(Command command) => Array.ForEach([Html, Crop], command.Add);

    /// <summary>The queries, cropped if that was asked for.</summary>
    public Input Cropped(Input input, CommandContext context) => context.Get(_crop) is not { } box ? input
        : input is PhotoInput photos ? photos.Select(Enumerable.Range(0, (int)photos.Count).Select(item => (item, (Rectangle?)box)))
        : throw new UsageException("--crop needs photos as the queries");

    private static Rectangle? ParseBox(string text) =>
        NetworkInput.ParseList(text) is [>= 0 and var left, >= 0 and var top, < MaxCoordinate and var right, < MaxCoordinate and var bottom]
        && right > left && bottom > top
            ? Rectangle.FromLTRB((int)left, (int)top, (int)Math.Ceiling(right), (int)Math.Ceiling(bottom))
            : null;
}
