using System.CommandLine;
using SahFast.Formats;
using SahFast.Hashing;

namespace SahFast.Cli.Inputs;

/// <summary>The options that say how to read an input, and the choice of what kind of input a path is.</summary>
internal sealed class InputOptions
{
    public const string Description = "Vectors (N×D), sets of local features (N×n×D, N×C×H×W, or a folder with a file an image), "
        + "or a folder of photos. FILE:NAME picks one array of an .npz or HDF5 file.";

    private readonly Option<ChannelOrder?> _channels = Parameters.Choice(
        "--channels", "Where the channels of feature maps lie. Default: first, unless the shape says otherwise.", ChannelOrder.First, ChannelOrder.Last);

    public void AddTo(Command command) => command.Add(_channels);

    /// <summary>How to read any file of numbers or any list for a command.</summary>
    public static ReadOptions Reading(CommandContext context, InputRole role = InputRole.Items) => new()
    {
        Notice = context.Warn,
        Cancellation = context.Cancellation,
    };

    /// <summary>Opens <paramref name="path"/>, for <paramref name="model"/> if there is one yet.</summary>
    public Input Open(CommandContext context, string path, InputRole role = InputRole.Items, HashModel? model = null)
    {
        ReadOptions options = Reading(context, role) with { Channels = context.Get(_channels) ?? ChannelOrder.Detect, Dimension = model?.Dimension };
        if (Directory.Exists(path))
        {
            return new SetInput(path, new FolderSets(path, options));
        }

        return Ownership.Pass<NumericArray, Input>(ArrayFile.Open(path, options), array => HoldsVectors(array, model, role)
            ? new VectorInput(path, new VectorFile(array))
            : new SetInput(path, new ArraySets(array, options)));
    }

    // Two axes are vectors, unless they can only be the features of one image.
    private static bool HoldsVectors(NumericArray array, HashModel? model, InputRole role) =>
        array.Meaning != ArrayMeaning.SiftDescriptors && (VectorFile.Holds(array) || array.Shape.Length == 0)
        && !(model is { PoolsSets: true } && array.Shape is [_, var width] && width == model.Dimension
            && (role == InputRole.Sets || width != model.PooledDimension));
}
