using System.CommandLine;
using SahFast.DataFiles;
using SahFast.Embedding;
using SahFast.Formats;
using SahFast.Hashing;

namespace SahFast.Cli.Inputs;

/// <summary>The options that say how to read an input, and the choice of what kind of input a path is.</summary>
internal sealed class InputOptions
{
    public const string Description = "Vectors (N×D), sets of local features (N×n×D, N×C×H×W, or a folder with a file an image), "
        + "or a folder of photos. FILE:NAME picks one array, column or field.";

    private readonly Option<ChannelOrder?> _channels = Parameters.Choice(
        "--channels", "Where the channels of feature maps lie. Default: first, unless the shape says otherwise.",
        ChannelOrder.First, ChannelOrder.Last);

    private readonly Option<bool> _oneSet = Parameters.Flag(
        "--one-set", "Take an n×D array for the local features of one image, not for n vectors.");

    private readonly Option<bool> _rows = Parameters.Flag(
        "--rows", "Take a folder's arrays for shards of one table of vectors, not for a set of features each.");

    private readonly PhotoOptions _photos = new();

    public void AddTo(Command command)
    {
        command.Add(_channels);
        command.Add(_oneSet);
        command.Add(_rows);
        _photos.AddTo(command);
    }

    /// <summary>How to read any file of numbers or any list for a command.</summary>
    public static ReadOptions Reading(CommandContext context) => DataFormats.ReadOptions with
    {
        Notice = context.Warn,
        Cancellation = context.Cancellation,
    };

    /// <summary>Opens several paths as one input.</summary>
    public Input Open(CommandContext context, string[] paths, InputRole role = InputRole.Items, HashModel? model = null)
    {
        if (paths is [var path])
        {
            return Open(context, path, role, model);
        }

        bool areRows = context.Get(_rows) || paths.Any(shard => InputPath.Parse(shard).Part is not null);
        return (areRows ? null : PhotoInput.TryOpen(context, paths, _photos, model)) ?? (Input)OpenShards(context, paths, role, model);
    }

    /// <summary>Opens <paramref name="path"/>, for <paramref name="model"/> if there is one yet.</summary>
    public Input Open(CommandContext context, string path, InputRole role = InputRole.Items, HashModel? model = null)
    {
        InputPath parsed = InputPath.Parse(path);
        if (parsed.IsFolder && (context.Get(_rows) || parsed.Part is not null))
        {
            return OpenShards(context, [path], role, model);
        }

        if (PhotoInput.TryOpen(context, path, _photos, model) is { } photos)
        {
            return photos;
        }

        context.Refuse($"is for photos, and {path} holds none", _photos.ExtractorSettings);
        ReadOptions options = Reading(context, role, model);
        if (parsed.IsFolder)
        {
            return model is { PoolsSets: false } || ShardList.HoldsRecords(path, options)
                ? OpenShards(context, [path], role, model)
                : OpenSets(context, path, options, mayMeanRows: model is null);
        }

        return Ownership.Pass<NumericArray, Input>(ArrayFile.Open(path, options), array =>
            !context.Get(_oneSet) && HoldsVectors(array, model, role, context)
                ? new VectorInput(path, new VectorFile(array))
                : new SetInput(path, new ArraySets(array, options), _photos.Embedding(context)));
    }

    private ReadOptions Reading(CommandContext context, InputRole role, HashModel? model) => Reading(context) with
    {
        Channels = context.Get(_channels) ?? default,
        Dimension = model?.Dimension,
        Metric = model?.Metric ?? context.Find<Metric?>("--metric") ?? Metric.Euclidean,
        Role = role == InputRole.Queries ? ArrayRole.Queries : ArrayRole.Items,
    };

    private SetInput OpenSets(CommandContext context, string folder, ReadOptions options, bool mayMeanRows)
    {
        var sets = new FolderSets(folder, options);
        FeatureEmbedding? embedding = _photos.Embedding(context);
        bool inDoubt = mayMeanRows && sets.MayBeShards && embedding is null && !context.Get(_oneSet);
        if (inDoubt)
        {
            context.Warn($"{folder}: taking each of its {sets.Count} files for one item's set of features (--one-set says so); "
                + "if they are shards with a vector a row, give --rows");
        }

        return new SetInput(folder, sets, embedding) { MayBeShards = inDoubt };
    }

    private VectorInput OpenShards(CommandContext context, string[] paths, InputRole role, HashModel? model)
    {
        string name = ShardList.NameOf(paths);
        context.Refuse($"does not go with shards, as which {name} is read", [_oneSet, .. _photos.ExtractorSettings]);
        if (role == InputRole.Sets)
        {
            throw new InvalidDataException($"{name}: is read as vectors; pooling needs sets of features, and a model trained on sets");
        }

        // A shell's * puts part10 before part2.
        if (paths.SequenceEqual(paths.Order(StringComparer.Ordinal)) && !paths.SequenceEqual(ShardList.InOrder(paths)))
        {
            context.Warn($"{name}: the rows follow the files as given, which is not the order of their numbers");
        }

        return new VectorInput(name, VectorFile.OpenShards(paths, Reading(context, role, model)))
        {
            Sources = [.. paths.Select(path => InputPath.Parse(path).File)],
        };
    }

    private bool HoldsVectors(NumericArray array, HashModel? model, InputRole role, CommandContext context)
    {
        // Pooling a set of one feature would lose its length, so that is done only where sets are asked for.
        if (VectorFile.HasSpareAxes(array) && array.Meaning == ArrayMeaning.Plain)
        {
            return role != InputRole.Sets && model is not { PoolsSets: true } && !context.Has(_channels)
                && _photos.Embedding(context) is null && context.Find<HashMethod?>("--method") != HashMethod.Sah
                && context.Find<FeatureEmbedding?>("--embedding") is null or FeatureEmbedding.None;
        }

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
