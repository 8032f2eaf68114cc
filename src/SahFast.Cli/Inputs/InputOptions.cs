using System.CommandLine;
using SahFast.Formats;
using SahFast.Hashing;

namespace SahFast.Cli.Inputs;

/// <summary>The options that say how to read an input, and the choice of what kind of input a path is.</summary>
internal sealed class InputOptions
{
    public const string Description = "Vectors (N×D), sets of local features (N×n×D, N×C×H×W, or a folder with a file an image), "
        + "or a folder of photos. FILE:NAME picks one array of an .npz.";

    private readonly Option<ChannelOrder?> _channels = Parameters.Choice(
        "--channels", "Where the channels of feature maps lie. Default: first, unless the shape says otherwise.",
        ChannelOrder.First, ChannelOrder.Last);

    private readonly Option<bool> _oneSet = Parameters.Flag(
        "--one-set", "Take an n×D array for the local features of one image, not for n vectors.");
    private readonly PhotoOptions _photos = new();

    public void AddTo(Command command)
    {
        command.Add(_channels);
        command.Add(_oneSet);
        _photos.AddTo(command);
    }

    /// <summary>How to read any file of numbers or any list for a command.</summary>
    public static ReadOptions Reading(CommandContext context) => new()
    {
        Notice = context.Warn,
        Cancellation = context.Cancellation,
    };

    /// <summary>Opens several paths as one input.</summary>
    public Input Open(CommandContext context, string[] paths, InputRole role = InputRole.Items, HashModel? model = null) =>
        paths is [var path] ? Open(context, path, role, model)
        : PhotoInput.TryOpen(context, paths, _photos, model) ?? throw new UsageException($"unexpected argument '{paths[1]}'");

    /// <summary>Opens <paramref name="path"/>, for <paramref name="model"/> if there is one yet.</summary>
    public Input Open(CommandContext context, string path, InputRole role = InputRole.Items, HashModel? model = null)
    {
        if (PhotoInput.TryOpen(context, path, _photos, model) is { } photos)
        {
            return photos;
        }

        context.Refuse($"is for photos, and {path} holds none", _photos.ExtractorSettings);
        ReadOptions options = Reading(context) with { Channels = context.Get(_channels) ?? default, Dimension = model?.Dimension };
        if (Directory.Exists(path))
        {
            return new SetInput(path, new FolderSets(path, options), _photos.Embedding(context));
        }

        return Ownership.Pass<NumericArray, Input>(ArrayFile.Open(path, options), array =>
            !context.Get(_oneSet) && HoldsVectors(array, model, role, context)
                ? new VectorInput(path, new VectorFile(array))
                : new SetInput(path, new ArraySets(array, options), _photos.Embedding(context)));
    }

    private static bool HoldsVectors(NumericArray array, HashModel? model, InputRole role, CommandContext context)
    {
        if (array.Meaning == ArrayMeaning.SiftDescriptors || !VectorFile.Holds(array))
        {
            return false;
        }

        if (model is not { PoolsSets: true } || array.Shape is not [var rows, var width] || width != model.Dimension)
        {
            if (role == InputRole.Sets)
            {
                throw array.Path.Error(
                    $"holds {array}; pooling needs sets of local features, and a model trained on sets of their dimension");
            }

            return true;
        }

        bool vectors = role != InputRole.Sets && width == model.PooledDimension;
        if (vectors && role == InputRole.Queries)
        {
            context.Note($"{array.Path}: taking its rows for {rows} pooled vectors; if they are the features of one image, give --one-set");
        }

        return vectors;
    }
}
