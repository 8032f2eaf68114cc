using SahFast.Hashing;
using SahFast.Imaging.Folders;

namespace SahFast.Imaging;

/// <summary>
/// How a folder is indexed. What is left unset stays as an existing index has it; an index that was made with other
/// features or settings is built anew.
/// </summary>
public sealed record PhotoIndexOptions
{
    /// <summary>A model to use, instead of training one on the folder.</summary>
    public HashModel? Model { get; init; }

    /// <summary>How to train; by default SAH at 256 bits. The embedding and the feature source are the extractor's.</summary>
    public TrainingOptions? Training { get; init; }

    /// <summary>The most photos to train on. Their features are held on disk until the index is complete.</summary>
    public int TrainingPhotos { get; init; } = PhotoTraining.DefaultPhotos;

    /// <summary>Builds the index anew, whatever is there.</summary>
    public bool Retrain { get; init; }

    /// <summary>Whether compact pooled vectors are kept, which rescoring needs. By default they are.</summary>
    public bool? KeepVectors { get; init; }

    /// <summary>Drops the photos that are away, and the index's folders that this run does not name.</summary>
    public bool Prune { get; init; }

    /// <summary>
    /// Patterns of the files and folders to pass over, such as <c>*.gif</c> or <c>2019/drafts</c>. The index keeps them for later runs.
    /// </summary>
    public IReadOnlyList<string>? Exclude { get; init; }

    /// <summary>The most threads to use, the caller's included.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Whether the folders that are named join those of the index, whatever they are.</summary>
    internal bool OnlyAdds { get; init; }
}
