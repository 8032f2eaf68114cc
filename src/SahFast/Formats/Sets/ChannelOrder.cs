namespace SahFast.Formats;

/// <summary>Where the channels of a feature map lie.</summary>
public enum ChannelOrder
{
    /// <summary>First, unless the shape plainly says otherwise, as N×7×7×512 does.</summary>
    Detect,

    /// <summary>N×C×H×W, as PyTorch and ONNX write. For three axes, N×D×n.</summary>
    First,

    /// <summary>N×H×W×C, as TensorFlow writes. For three axes, N×n×D.</summary>
    Last,
}
