namespace SahFast.Onnx;

/// <summary>
/// Which network makes the features, and how it wants its pictures. The defaults give the ResNet-18 that ships with SahFast.
/// </summary>
public sealed record NetworkOptions
{
    /// <summary>An ONNX file with a float32 image input, channels first or last. Null for the ResNet-18.</summary>
    public string? Path { get; init; }

    /// <summary>
    /// The name of the value to take: a convolutional map, a transformer's tokens (class and register tokens are dropped),
    /// or a vector, which makes a set of one. By default the ResNet-18's last map, or another network's first output.
    /// </summary>
    public string? Layer { get; init; }

    /// <summary>The side of the square that photos are resized to. By default another network's own, or else 224.</summary>
    public int? InputSize { get; init; }

    /// <summary>
    /// Whether photos keep their shape, at the square's area, with sides that are multiples of 32. By default they do for the
    /// ResNet-18, and are squared for another network.
    /// </summary>
    public bool? KeepAspect { get; init; }

    /// <summary>
    /// Subtracted from values of 0 to 255: one number for each of the network's three channels, in its order.
    /// For another network the default is ImageNet's mean.
    /// </summary>
    public IReadOnlyList<float>? Mean { get; init; }

    /// <summary>What the values are then divided by, likewise. For another network the default is ImageNet's deviation.</summary>
    public IReadOnlyList<float>? Deviation { get; init; }

    /// <summary>The order of the network's channels. For another network the default is <see cref="ColorOrder.Rgb"/>.</summary>
    public ColorOrder? Colors { get; init; }

    /// <summary>Whether the layer is reduced to one vector, a set of one.</summary>
    public GlobalPooling Pooling { get; init; }
}

/// <summary>The order in which a network takes the colours.</summary>
public enum ColorOrder
{
    /// <summary>Red, green, blue, as PyTorch's networks.</summary>
    Rgb,

    /// <summary>Blue, green, red, as Caffe's networks.</summary>
    Bgr,
}

/// <summary>How a layer's positions are reduced to one vector.</summary>
public enum GlobalPooling
{
    /// <summary>They are kept, as a set of local features.</summary>
    None,

    /// <summary>Each channel's mean.</summary>
    Average,

    /// <summary>Each channel's maximum.</summary>
    Max,
}
