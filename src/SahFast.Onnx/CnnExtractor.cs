using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Drawing;
using System.Globalization;
using System.IO.Hashing;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;
using SahFast.Embedding;
using SahFast.Imaging;
using SahFast.Onnx.Graph;
using SahFast.Storage;

namespace SahFast.Onnx;

/// <summary>
/// Takes local features from a layer of an ONNX network: one for each position of a map, or for each patch of a transformer.
/// </summary>
public sealed class CnnExtractor : FeatureExtractor
{
    internal const string Kind = "cnn";
    internal const string BundledFile = "resnet18.onnx";

    private const string BundledLayer = "ReLU393_Output_0";
    private const string BundledPooling = "Pooling395_Output_0";
    private const int BundledInputSize = 224;
    private const int UsualInputSize = 224;

    private readonly string _path;
    private readonly GlobalPooling _pooling;
    private LayerLayout _layout;

    /// <summary>Loads the network, less the layers after the one that is wanted.</summary>
    /// <param name="options">The network and its settings; by default the ResNet-18 beside the program.</param>
    /// <exception cref="FileNotFoundException">The network or ONNX Runtime's library is missing.</exception>
    /// <exception cref="InvalidDataException">The network is damaged, lacks the layer, or cannot run at the input size.</exception>
    public CnnExtractor(NetworkOptions? options = null)
    {
        options ??= new NetworkOptions();
        bool bundled = options.Path is null;
        if (bundled && options.Layer == BundledPooling)
        {
            // Its window is fixed at 7×7.
            throw new ArgumentException(
                $"the layer {BundledPooling} fits one input size only; average global pooling gives the same at any");
        }

        _path = Locate(options.Path);
        _pooling = options.Pooling;
        byte[] file = ReadFile(_path);
        try
        {
            var graph = new OnnxGraph(file, options.Layer ?? (bundled ? BundledLayer : null));
            var weights = new ExternalWeights(_path);
            ImageInput own = graph.Input;
            int side = options.InputSize ?? (bundled ? BundledInputSize : own.Height ?? own.Width ?? UsualInputSize);
            Input = new NetworkInput(options, side, own.ChannelsLast);
            try
            {
                Load(graph, weights);
            }
            catch (Exception exception) when (IsFaultOfNetwork(exception) && Input.InShapeOf(own) is { } fixedInput)
            {
                Session?.Dispose();
                Input = fixedInput;
                Load(graph, weights);
            }

            Description = Describe(Checksum(file), weights.Checksum(), graph.Layer, bundled);
        }
        catch (Exception exception)
        {
            Session?.Dispose();
            if (IsFaultOfNetwork(exception))
            {
                throw Refusal(exception);
            }

            throw;
        }
    }

    /// <inheritdoc/>
    public override int Dimension => _layout.Dimension;

    /// <inheritdoc/>
    public override FeatureEmbedding Embedding => FeatureEmbedding.Whitened;

    /// <inheritdoc/>
    public override string Description { get; }

    internal NetworkInput Input { get; }

    internal NetworkSession Session { get; private set; }

    /// <summary>The options that <paramref name="description"/> was written from.</summary>
    internal static NetworkOptions OptionsOf(FeatureDescription description) => new()
    {
        Path = description[FeatureDescription.FileKey],
        Layer = description.Get<string>("layer"),
        InputSize = description.Get<int>("size"),
        KeepAspect = description.Get<bool>("keep-aspect"),
        Mean = NetworkInput.ParseList(description.Get<string>("mean")),
        Deviation = NetworkInput.ParseList(description.Get<string>("deviation")),
        Colors = Choice<ColorOrder>(description, "colors"),
        Pooling = Choice<GlobalPooling>(description, "pooling"),
    };

    internal static bool IsNetworkOf(FeatureDescription description, string path) =>
        description["network"] == Checksum(ReadFile(Locate(path)));

    internal override Size InputSize(Size photo) => Input.SizeFor(photo);

    internal override ReadOnlySpan<float> Compute(RgbImage image, ref float[] buffer)
    {
        try
        {
            using IDisposableReadOnlyCollection<OrtValue> outputs = Run(image);
            ReadOnlySpan<float> batch = outputs[0].GetTensorDataAsSpan<float>();
            return batch.IsEmpty ? [] : _layout.Read(batch[..(batch.Length / Input.Batch)], _pooling, ref buffer);
        }
        catch (OnnxRuntimeException exception)
        {
            throw Refusal(exception);
        }
    }

    private protected override void Release() => Session.Dispose();

    private static string Checksum(byte[] file) => Hex(XxHash3.HashToUInt64(file))!;

    private static string? Hex(ulong? checksum) => checksum?.ToString("x16", CultureInfo.InvariantCulture);

    private static bool IsFaultOfNetwork(Exception exception) => exception is InvalidDataException or OnnxRuntimeException;

    private static byte[] ReadFile(string path) => new FileInfo(SystemPath.Resolve(path)).Length <= Array.MaxLength
        ? File.ReadAllBytes(path)
        : throw new InvalidDataException($"{path}: is over the 2 GiB that ONNX allows; if it is the weights, name the .onnx file");

    private static T Choice<T>(FeatureDescription description, string key)
        where T : struct,
            Enum => Enum.TryParse(description[key], ignoreCase: true, out T value) ? value : throw description.Unreadable(key);

    private static string Locate(string? path)
    {
        string full = SystemPath.Full(path ?? Path.Combine(AppContext.BaseDirectory, BundledFile));
        return File.Exists(full) ? full
            : path is null ? throw NativeDependency.Missing(BundledFile)
            : throw new FileNotFoundException($"{path}: no such network file", path);
    }

    private InvalidDataException Refusal(Exception exception)
    {
        string cause = exception switch
        {
            InvalidDataException => exception.Message,
            _ when exception.Message.Contains(PoolingGuard.Marker, StringComparison.Ordinal) =>
                "cannot run at this input size: a pooling window is larger than its map; take a larger, square input, or an earlier layer",
            _ => $"cannot run with these settings: {exception.Message.ReplaceLineEndings(" ").Trim()}",
        };
        return new InvalidDataException($"{_path}: {cause}", exception);
    }

    [MemberNotNull(nameof(Session))]
    private void Load(OnnxGraph graph, ExternalWeights weights)
    {
        Size size = Input.SizeFor(new Size(1, 1));
        ImageInput input = Input.KeepAspect
            ? graph.Input with { Batch = 1, Height = null, Width = null }
            : graph.Input with { Batch = Input.Batch, Height = size.Height, Width = size.Width };
        Session = new NetworkSession(graph.Cut(input, weights), input.Name, weights.Folder);
        using IDisposableReadOnlyCollection<OrtValue> outputs = Run(new RgbImage(size));
        _layout = outputs[0].IsTensor
            && outputs[0].GetTensorTypeAndShape() is { ElementDataType: TensorElementType.Float, ElementCount: > 0 } tensor
            ? LayerLayout.Of(tensor.Shape, Input.Batch, size)
            : throw new InvalidDataException($"its layer \"{graph.Layer}\" gives no float32 values at an input size of {Input.Side}");
    }

    private IDisposableReadOnlyCollection<OrtValue> Run(RgbImage image)
    {
        int length = Input.Batch * 3 * image.Width * image.Height;
        float[] tensor = ArrayPool<float>.Shared.Rent(length);
        Input.Fill(image, tensor);
        IDisposableReadOnlyCollection<OrtValue> outputs = Session.Run(tensor.AsMemory(0, length), Input.Shape(image.Size));
        ArrayPool<float>.Shared.Return(tensor);
        return outputs;
    }

    private string Describe(string checksum, ulong? weights, string layer, bool bundled) => FeatureDescription.Format(
        Kind,
        ("network", checksum),
        ("weights", Hex(weights)),
        ("layer", layer),
        ("size", Input.Side),
        ("keep-aspect", Input.KeepAspect),
        ("colors", Input.Colors),
        ("mean", Input.Mean),
        ("deviation", Input.Deviation),
        ("pooling", _pooling),
        (FeatureDescription.FileKey, bundled ? null : _path));
}
