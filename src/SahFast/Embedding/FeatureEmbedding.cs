namespace SahFast.Embedding;

/// <summary>What a model does to each local feature before pooling.</summary>
public enum FeatureEmbedding
{
    /// <summary>Features are pooled as given.</summary>
    None,

    /// <summary>Power normalisation and partial whitening, learned in training. For a network's activations.</summary>
    Whitened,

    /// <summary>RootSIFT, then a triangulation embedding learned in training. For SIFT descriptors.</summary>
    Triangulation,
}
