using System.CommandLine;
using SahFast.Embedding;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Sift;
using SahFast.Onnx;

namespace SahFast.Cli.Inputs;

internal enum FeatureKind
{
    Cnn,
    Sift,
}

internal enum Aspect
{
    Keep,
    Square,
}

/// <summary>The options that say how features are taken from photos. What they leave unsaid is as a model has recorded it.</summary>
internal sealed class PhotoOptions
{
    private readonly Option<FeatureKind?> _features = Parameters.Choice<FeatureKind>(
        "--features", "The local features of photos. Default: the model's, or cnn.");
    private readonly Option<bool> _upright = Parameters.Flag(
        "--upright", "sift: take photos to be the right way up, and assign no orientation.");
    private readonly Option<string?> _network = Parameters.Text(
        "--network", "FILE.onnx", "cnn: your own network. Default: the ResNet-18 beside the program.");
    private readonly Option<string?> _layer = Parameters.Text(
        "--layer", "NAME", "cnn: the map, tokens or vector to take. Default: your network's first output.");
    private readonly Option<int?> _size = Parameters.Integer(
        "--input-size", "N", "cnn: the side that photos are resized to.", 1, NetworkInput.MaxSide);
    private readonly Option<Aspect?> _aspect = Parameters.Choice<Aspect>(
        "--aspect", "cnn: the shape of the input. Default: keep; square for your network.");
    private readonly Option<float[]?> _mean = Triple(
        "--mean", "cnn: subtracted from values of 0 to 255, in the network's order. Default: ImageNet's.");
    private readonly Option<float[]?> _deviation = Triple("--deviation", "cnn: what the values are then divided by. Default: ImageNet's.");
    private readonly Option<ColorOrder?> _colors = Parameters.Choice<ColorOrder>(
        "--color-order", "cnn: as your network takes the colours. Default: rgb.");
    private readonly Option<GlobalPooling?> _pooling = Parameters.Choice<GlobalPooling>(
        "--global-pooling", "cnn: reduce the layer to one vector. Default: none.");

    private FeatureExtractor? _extractor;

    public Option<string[]> Exclude { get; } = new("--exclude")
    {
        HelpName = "PATTERN",
        Description = "Pass over the photos and folders that match, such as '*.gif' or '2019/drafts'. May be repeated.",
    };

    public Option[] Options => [_features, _upright, .. NetworkSettings];

    /// <summary>The options that mean nothing for arrays, where <c>--features</c> still tells the embedding.</summary>
    public Option[] ExtractorSettings => [_upright, .. NetworkSettings];

    private Option[] NetworkSettings => [_network, _layer, _size, _aspect, _mean, _deviation, _colors, _pooling];

    public void AddTo(Command command) => Array.ForEach([.. Options, Exclude], command.Add);

    /// <summary>The patterns of <c>--exclude</c>, or null where it was not given.</summary>
    public string[]? Excluded(CommandContext context) => context.Has(Exclude) ? context.Get(Exclude) : null;

    public FeatureEmbedding? Embedding(CommandContext context) => context.Get(_features) switch
    {
        FeatureKind.Cnn => FeatureEmbedding.Whitened,
        FeatureKind.Sift => FeatureEmbedding.Triangulation,
        _ => null,
    };

    /// <summary>The run's one extractor. With a model it is the model's, and options that say otherwise are refused.</summary>
    public FeatureExtractor Extractor(CommandContext context, HashModel? model)
    {
        _extractor ??= context.Own(model is null ? Create(context, null)
            : Options.Any(context.Has) ? Create(context, FeatureDescription.Of(model))
            : Extractors.For(model));
        if (model is not null)
        {
            _extractor.RequireSuits(model);
        }

        return _extractor;
    }

    /// <summary>The extractor for an index that may exist already: as it was made, but for the options given.</summary>
    public FeatureExtractor ExtractorLike(CommandContext context, HashModel? former) =>
        _extractor ??= context.Own(Create(context, former?.FeatureSource is { } source ? new FeatureDescription(source) : null));

    /// <summary>
    /// The extractor for several photos that go in one array: unless told otherwise, a network takes squares, so that the sets are alike.
    /// </summary>
    public FeatureExtractor ExtractorOfEqualSets(CommandContext context) =>
        _extractor ??= context.Own(Create(context, null, new NetworkOptions { KeepAspect = false }));

    private static Option<float[]?> Triple(string name, string description) =>
        Parameters.Parsed(name, "A,B,C", description, "three numbers", text =>
        NetworkInput.ParseList(text) is { Length: 3 } values && values.All(float.IsFinite) ? values : null);

    private FeatureExtractor Create(CommandContext context, FeatureDescription? recorded, NetworkOptions? defaults = null)
    {
        bool wasSift = recorded?.Kind == SiftExtractor.Kind;
        if ((context.Get(_features) ?? (wasSift ? FeatureKind.Sift : FeatureKind.Cnn)) == FeatureKind.Sift)
        {
            context.Refuse("goes with --features cnn", NetworkSettings);
            return wasSift && !context.Has(_upright)
                ? SiftExtractor.From(recorded!)
                : new SiftExtractor(new SiftOptions { Upright = context.Get(_upright) });
        }

        context.Refuse("goes with --features sift", _upright);
        NetworkOptions options = recorded?.Kind == CnnExtractor.Kind ? CnnExtractor.OptionsOf(recorded) : defaults ?? new NetworkOptions();
        if (context.Get(_network) is { } network)
        {
            // The settings of one network mean nothing to another, but still hold for the same file in a new place.
            bool same = recorded is not null && CnnExtractor.IsNetworkOf(recorded, network);
            options = (same ? options : new NetworkOptions()) with { Path = network };
        }

        try
        {
            return new CnnExtractor(options with
            {
                Layer = context.Get(_layer) ?? options.Layer,
                InputSize = context.Get(_size) ?? options.InputSize,
                KeepAspect = context.Get(_aspect) is { } aspect ? aspect == Aspect.Keep : options.KeepAspect,
                Mean = context.Has(_mean) ? context.Get(_mean) : options.Mean,
                Deviation = context.Has(_deviation) ? context.Get(_deviation) : options.Deviation,
                Colors = context.Get(_colors) ?? options.Colors,
                Pooling = context.Get(_pooling) ?? options.Pooling,
            });
        }
        catch (ArgumentException exception)
        {
            throw new UsageException(exception.Message);
        }
    }
}
