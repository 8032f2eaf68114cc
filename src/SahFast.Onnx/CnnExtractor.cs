using System.Buffers;
using System.Drawing;
using System.Globalization;
using System.IO.Hashing;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;
using SahFast.Embedding;
using SahFast.Imaging;
using SahFast.Onnx.Graph;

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
    private readonly LayerLayout _layout;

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
            // Its window is fixed at 7×7, and ONNX Runtime divides by zero on a smaller map.
            throw new ArgumentException(
                $"the layer {BundledPooling} fits one input size only; average global pooling gives the same at any");
        }

        (_path, _pooling) = (Locate(options.Path), options.Pooling);
        byte[] file = File.ReadAllBytes(_path);
        try
        {
            var graph = new OnnxGraph(file);
            string layer = options.Layer ?? (bundled ? BundledLayer : graph.FirstOutput);
            int side = options.InputSize ?? (bundled ? BundledInputSize : graph.InputSize ?? UsualInputSize);
            Input = new NetworkInput(options, side, graph.ChannelsLast);
            Session = new NetworkSession(graph.Cut(layer, Input.KeepAspect ? null : side), graph.InputName, Path.GetDirectoryName(_path)!);
            _layout = Probe(layer);
            Description = Describe(Checksum(file), layer, bundled);
        }
        catch (Exception exception) when (exception is InvalidDataException or OnnxRuntimeException)
        {
            Session?.Dispose();
            throw Refusal(exception);
        }
    }

    /// <inheritdoc/>
    public override int Dimension => _layout.Dimension;

    /// <inheritdoc/>
    public override FeatureEmbedding Embedding => FeatureEmbedding.Whitened;

    /// <inheritdoc/>
    public override string Description { get; }

    internal NetworkInput Input { get; }

    internal NetworkSession Session { get; }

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
        description["network"] == Checksum(File.ReadAllBytes(Locate(path)));

    internal override Size InputSize(Size photo) => Input.SizeFor(photo);

    internal override ReadOnlySpan<float> Compute(RgbImage image, ref float[] buffer)
    {
        try
        {
            using IDisposableReadOnlyCollection<OrtValue> outputs = Run(image);
            return _layout.Read(outputs[0].GetTensorDataAsSpan<float>(), _pooling, ref buffer);
        }
        catch (OnnxRuntimeException exception)
        {
            throw Refusal(exception);
        }
    }

    private protected override void Release() => Session.Dispose();

    private static string Checksum(byte[] file) => XxHash3.HashToUInt64(file).ToString("x16", CultureInfo.InvariantCulture);

    private static T Choice<T>(FeatureDescription description, string key)
        where T : struct,
            Enum => Enum.TryParse(description[key], ignoreCase: true, out T value) ? value : throw description.Unreadable(key);

    private static string Locate(string? path)
    {
        string full = Path.GetFullPath(path ?? Path.Combine(AppContext.BaseDirectory, BundledFile));
        return File.Exists(full) ? full
            : path is null ? throw NativeDependency.Missing(BundledFile)
            : throw new FileNotFoundException($"{path}: no such network file", path);
    }

    private InvalidDataException Refusal(Exception exception) => new(
        exception is OnnxRuntimeException
            ? $"{_path}: cannot run with these settings: {exception.Message.ReplaceLineEndings(" ").Trim()}"
            : $"{_path}: {exception.Message}",
        exception);

    private IDisposableReadOnlyCollection<OrtValue> Run(RgbImage image)
    {
        int length = 3 * image.Width * image.Height;
        float[] tensor = ArrayPool<float>.Shared.Rent(length);
        Input.Fill(image, tensor);
        IDisposableReadOnlyCollection<OrtValue> outputs = Session.Run(tensor.AsMemory(0, length), Input.Shape(image.Size));
        ArrayPool<float>.Shared.Return(tensor);
        return outputs;
    }

    private LayerLayout Probe(string layer)
    {
        using IDisposableReadOnlyCollection<OrtValue> outputs = Run(new RgbImage(Input.SizeFor(new Size(1, 1))));
        return outputs[0].IsTensor
            && outputs[0].GetTensorTypeAndShape() is { ElementDataType: TensorElementType.Float, ElementCount: > 0 } tensor
            ? LayerLayout.Of(tensor.Shape)
            : throw new InvalidDataException($"its layer \"{layer}\" gives no float32 values at an input size of {Input.Side}");
    }

    private string Describe(string checksum, string layer, bool bundled) => FeatureDescription.Format(
        Kind,
        ("network", checksum),
        ("layer", layer),
        ("size", Input.Side),
        ("keep-aspect", Input.KeepAspect),
        ("colors", Input.Colors),
        ("mean", Input.Mean),
        ("deviation", Input.Deviation),
        ("pooling", _pooling),
        (FeatureDescription.FileKey, bundled ? null : _path));
}
