namespace SahFast.Hashing;

/// <summary>How a model's codes are learned.</summary>
public enum HashMethod
{
    /// <summary>Simultaneous Aggregating and Hashing: pooling and codes learned together. For sets of local features.</summary>
    Sah,

    /// <summary>The Relaxed Binary Autoencoder.</summary>
    Rba,

    /// <summary>Iterative Quantization.</summary>
    Itq,

    /// <summary>The Binary Autoencoder, a baseline.</summary>
    Ba,

    /// <summary>K-means Hashing, a baseline.</summary>
    Kmh,

    /// <summary>Spherical Hashing, a baseline. Its codes are compared by the spherical Hamming distance.</summary>
    Sph,

    /// <summary>The residual binary quantizer: k-means cells, and RBA's decoder and B-step on what they leave.</summary>
    Rbq,
}
