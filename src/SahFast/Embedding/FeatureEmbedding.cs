namespace SahFast.Embedding;

/// <summary>What a model learns to do to a kind of local feature, beyond pooling it.</summary>
public enum FeatureEmbedding
{
    /// <summary>Features are pooled as given.</summary>
    None,

    /// <summary>The pooled vector is power-normalised and partly whitened. For a network's activations.</summary>
    Whitened,

    /// <summary>RootSIFT and a triangulation embedding before pooling, and then as <see cref="Whitened"/>. For SIFT descriptors.</summary>
    Triangulation,
}
